"""The order of each model's points, from its own documentation. Files give no names, so the count decides."""

from __future__ import annotations


def _limb(side: str, parts: str) -> list[str]:
    return [side + part for part in parts.split()]


def _pairs(parts: str) -> list[str]:
    return [side + part for part in parts.split() for side in "LR"]


_ARMS = [*_limb("R", "Shoulder Elbow Wrist"), *_limb("L", "Shoulder Elbow Wrist")]
_LEGS = [*_limb("R", "Hip Knee Ankle"), *_limb("L", "Hip Knee Ankle")]
_FACE = ["REye", "LEye", "REar", "LEar"]
_FEET = [*_limb("L", "BigToe SmallToe Heel"), *_limb("R", "BigToe SmallToe Heel")]
_COCO = ["Nose", *_pairs("Eye Ear Shoulder Elbow Wrist Hip Knee Ankle")]
_HALPE = [*_COCO, "Head", "Neck", "MidHip", *_pairs("BigToe SmallToe Heel")]

# The names of the first points; those of the face and the hands, which follow, are not read.
SKELETONS = {
    # OpenPose's MPI, COCO and BODY_25.
    15: ["Head", "Neck", *_ARMS, *_LEGS, "Chest"],
    18: ["Nose", "Neck", *_ARMS, *_LEGS, *_FACE],
    25: ["Nose", "Neck", *_ARMS, "MidHip", *_LEGS, *_FACE, *_FEET],
    # COCO and COCO-WholeBody.
    17: _COCO,
    133: [*_COCO, *_FEET],
    # AlphaPose's Halpe, without and with face and hands.
    26: _HALPE,
    136: _HALPE,
}
