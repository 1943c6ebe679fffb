"""Stands that grow as crops: with thinning, coppice and fire."""
