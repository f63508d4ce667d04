//! The NUT language: from text to checked classes and flat models.
