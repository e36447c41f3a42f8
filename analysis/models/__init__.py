"""The paper's learning model and its rivals, one to a file, behind the interface of `base.Model`."""
