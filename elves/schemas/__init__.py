"""The documents that `friday schema` prints, for editors and for programs in other languages.

They are generated from the types, with descriptions from the docstrings. A new message kind, event or scenario key
appears in them by itself.
"""
