"""The analyses for a whole batch of cells, with arrays. They fill the same columns as those that go cell by cell."""
