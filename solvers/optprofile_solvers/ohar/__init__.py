"""The procedure of O. M. Ohar's dissertation: two kinds of head, one search, a braking rule."""
