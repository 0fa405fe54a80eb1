"""The windows of the recordings that fire."""

from fhnabc import read_recording

FIVE = {
    "2019_07_24_0055_fsi.abf": {"sweep": 9, "start": 180, "duration": 460},
    "pfc_pvalb_aps_01.abf": {"sweep": 9, "start": 300, "duration": 440},
    "2021_07_20_0010.abf": {"sweep": 17, "start": 40, "duration": 87},
    "17o05027_ic_ramp.abf": {"sweep": 1},
    "allen_566517779_sweep46.csv": {"start": 400, "duration": 800},
}
BURSTING, HEART = "supp_mat_1_dat.mat", "19114001.abf"
WINDOWS = FIVE | {
    BURSTING: {"file_step": 0.1, "start": 1200, "duration": 3800},
    HEART: {"start": 10_000, "duration": 8000},
}


def read(folder, name, **changes):
    return read_recording(folder / name, **WINDOWS[name] | changes)
