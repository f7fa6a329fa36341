"""Formulas made by running the equations, and the page that shows them."""
