"""The Compare page: which algorithm is better?"""
