"""The Solve page: what are my options, and what does each cost?"""
