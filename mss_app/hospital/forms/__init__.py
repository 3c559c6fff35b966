"""The forms of the set-up pages. The actions check the values; these only read them."""
