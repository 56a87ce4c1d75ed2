"""The pages: what each needs from the store, handed to the templates of `dashboards`."""
