"""The Schedule page: what goes to the floor?"""
