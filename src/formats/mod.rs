//! Readers and writers of the data formats of other tools: text in, plain data out.
