"""`islands generate`"""
