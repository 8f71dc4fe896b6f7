"""Fit azeo/databank/measured.json: ``python -m scripts.databank FOLDER``, where FOLDER holds the measurements."""
