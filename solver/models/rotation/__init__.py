"""The rotation model of González-González et al. (2022)."""
