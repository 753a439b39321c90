//! Examines every channel of one source, and reports each alarm and message once.
