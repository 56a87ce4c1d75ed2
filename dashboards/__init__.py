"""Pages, figures and reports, in English and Spanish."""
