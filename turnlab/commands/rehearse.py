def rehearse() -> None:
    raise NotImplementedError
