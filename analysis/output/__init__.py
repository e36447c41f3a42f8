"""Results on their way out. The lab server uses these modules too, so none of them imports pandas."""
