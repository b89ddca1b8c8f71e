"""The Instance page: what are we planning, and was it read rightly?"""
