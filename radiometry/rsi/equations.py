"""The forms of radiometry.rsi.forms in writing, for whoever enters coefficients."""

from radiometry.rsi.forms import Form

SYMBOLS = (
    "G, D and B are the raw GHI, DHI and DNI in W/m². h is the apparent solar elevation in degrees, "
    "Z = 90° − h and μ = cos Z. m is the pressure-corrected air mass of Young (1994), less 1. "
    "t = (air temperature − 25 °C)/10 K."
)
_SPECTRAL = (
    "C = 1 − 0.0007·(sensor temperature − 25 °C)",
    "P = B·G/D²",
    "A(x) = 1 + x_air_mass_1·m + x_air_mass_2·m²",
    "S = dhi_constant′ + dhi_linear′·P/100 + dhi_exponential′·(1 − exp(−P/dhi_scale)), "
    "where each c′ = c + c_temperature·t",
)
_DNI = "DNI = N·(dni_constant + dni_intensity·N/1000), with N = (GHI − DHI)/μ"

EQUATIONS = {
    Form.DLR: (
        *_SPECTRAL,
        "DHI = D·C·S·A(dhi)·(1 + dhi_high_1·x + dhi_high_2·x² + dhi_high_3·x³), with x = max(D − 350, 0)/100",
        "E = 1 + ear_exponential·exp(−u/ear_scale) + ear_low_slope·min(h − 3, 0) "
        "+ (ear_sine·sin φ + ear_cosine·cos φ)·exp(−u/ear_damping), "
        "with u = max(h − 3, 0) and φ = 2π·u/ear_period",
        "GHI = G·C·ghi_constant·A(ghi)·E",
        _DNI,
    ),
    Form.CSP_SERVICES: (
        *_SPECTRAL,
        "DHI = D·C·S·A(dhi)·(1 + dhi_altitude·a), with a = (altitude − 500 m)/1000 m",
        "W = 1 + v·(angular_1 + angular_2·v + ear_height·exp(−((h − ear_elevation)/ear_width)²)), "
        "with v = max(1 − h/20, 0)",
        "GHI = ((G − D)·C·beam_constant·A(beam)·W + D·C·S·A(dhi))·(1 + ghi_altitude·a)",
        _DNI,
    ),
    Form.TABLE: (
        "DHI = D·Fα·(dhi_constant·class_i_j + zenith_j·(Z − 45°)/45°), with King's temperature factor Fα",
        "i = 1 to 4, by the clearness (D + B)/D, with edges at 1.25, 2 and 5",
        "j = 1 to 4, by the brightness D/(μ·extraterrestrial irradiance), with edges at 0.1, 0.2 and 0.3",
        "GHI = ghi_constant·(G as corrected by King and Augustyn)",
        "DNI = (GHI − DHI)/μ",
    ),
}
