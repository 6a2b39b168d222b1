"""Ball arithmetic. Inequalities are proved here."""
