"""Problem sheets and exams, with other numbers for each student and a worked key."""
