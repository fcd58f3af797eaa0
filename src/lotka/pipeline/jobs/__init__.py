"""Single jobs: what each is asked to do, the workers that do it, and the receipts that they leave."""
