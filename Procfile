web: python -m turnlab serve --hosted
