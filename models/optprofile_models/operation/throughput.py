"""How many cars a hump handles in a day."""

from optprofile_models.hump.traffic import KMH_PER_MPS, Traffic

# The minutes of a day, less 3% for conflicting moves.
_WORKING_MIN_PER_DAY = 1440 * 0.97


def humping_time_min(car_length_m: float, cars: float, cuts: float, speed_mps: float) -> float:
    """The time to hump one train. The last cut leaves before its far end reaches the crest."""
    return 0.06 * car_length_m * cars / (KMH_PER_MPS * speed_mps) * (1 - 1 / (2 * cuts))


def cars_per_day(traffic: Traffic, cars_per_train: float, humping_min: float) -> float:
    between_trains_min = humping_min + traffic.train_change_min
    return (_WORKING_MIN_PER_DAY - traffic.breaks_min) * cars_per_train / between_trains_min


def train_humping_min(traffic: Traffic, speed_mps: float) -> float:
    """The time to hump the traffic's mean train."""
    cuts = max(traffic.cars_per_train / traffic.mean_cars_per_cut, 1.0)
    return humping_time_min(traffic.car_length_m, traffic.cars_per_train, cuts, speed_mps)


def daily_capacity(traffic: Traffic, speed_mps: float) -> float:
    """The cars a day when mean trains follow each other without a pause."""
    return cars_per_day(traffic, traffic.cars_per_train, train_humping_min(traffic, speed_mps))


def mean_wait_min(traffic: Traffic, speed_mps: float, arriving_cars_per_day: float) -> float:
    """A train's wait for the hump, when trains arrive at random and take equal times (M/D/1)."""
    load = arriving_cars_per_day / daily_capacity(traffic, speed_mps)
    between_trains_min = train_humping_min(traffic, speed_mps) + traffic.train_change_min
    return between_trains_min * load / (2 * (1 - load))
