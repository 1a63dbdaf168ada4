//! The paper's model: a product form, with equation 3 for reneging.
