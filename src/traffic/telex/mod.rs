//! Direct-printing telegraphy in its broadcast mode, SITOR-B (ITU-R M.476 and M.625).
