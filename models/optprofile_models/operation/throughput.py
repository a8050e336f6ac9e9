"""How many cars a hump handles in a day."""

from optprofile_models.hump.traffic import Traffic

KMH_PER_MPS = 3.6
# The minutes of a day, less 3% for conflicting moves.
_WORKING_MIN_PER_DAY = 1440 * 0.97


def humping_time_min(car_length_m: float, cars: float, cuts: float, speed_mps: float) -> float:
    """The time to hump one train. The last cut leaves before its far end reaches the crest."""
    return 0.06 * car_length_m * cars / (KMH_PER_MPS * speed_mps) * (1 - 1 / (2 * cuts))


def cars_per_day(traffic: Traffic, cars_per_train: float, humping_min: float) -> float:
    between_trains_min = humping_min + traffic.train_change_min
    return (_WORKING_MIN_PER_DAY - traffic.breaks_min) * cars_per_train / between_trains_min
