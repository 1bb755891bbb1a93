//! DPIs as a site or as Markdown.
