"""The family of second-order estimators of Deme, Gardes and Girard (2013)."""
