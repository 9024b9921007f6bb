"""Lakes, pumps and turbines joined by pressurised pipes, after Georgescu et al."""
