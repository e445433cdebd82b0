//! Holds the shortcuts against the general construction, on random games.
