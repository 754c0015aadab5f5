//! The checker gives no answer for evidence that is about something else.
