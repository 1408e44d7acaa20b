"""What the readers of pose estimators' keypoints share: the names of the points, and whom to follow."""
