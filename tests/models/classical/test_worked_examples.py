"""Every worked example of the theses that has a value to trust, held to the tolerance given with it.

Each function gives the results of one thesis by "example.result", in its own units. What is not computed
must be listed with the reason, so that no example goes unnoticed.
"""

import math
import tomllib
from fnmatch import fnmatchcase
from types import SimpleNamespace

import numpy as np
import pytest
import shapely
from numpy import array
from scipy.linalg import toeplitz

from models.checks.calculation import Ask
from models.checks.sheet import sheet_of
from models.checks.walls import _mean_active
from models.classical import box, compression, earth_pressure, flow, seismic, stability
from models.classical.compression import expansion_factor, recompression_factor, terzaghi_degree
from models.site_file import site_from_tables
from models.stresses import Rays, boussinesq_share, mindlin_settlement, mindlin_stress, steinbrenner
from tests.sites import day, instrument, make_site, series, work
from tests.theses import TONNE, example, example_sheet, example_tables, found

NO_COLUMNS = np.zeros((0, 2))
WATER = 9810
SLIP, OTHER, STEP = "repeats a slip or a chart", "its method is not in Plomada", "a step of hand arithmetic"


def arrays(table):
    return SimpleNamespace(**{k: array(v) if isinstance(v, list) else v for k, v in table.items()})


def changed(name, change):
    tables = example_tables(name)
    change(tables)
    return site_from_tables(tables, name)


def movement(layers, **tables):
    """The heave of the ground's surface, on layers of (bottom, mv in 1/Pa) that drain at once."""
    alike = {"k": "1 m/s", "unit_weight": "1.41 t/m3"}
    site = make_site(
        model={"engine": "classical", "strain": "vertical"},
        layers=[{"name": str(bottom), "bottom": bottom, "mv": f"{mv} 1/Pa"} | alike for bottom, mv in layers],
        instruments=[instrument("B", "benchmark")],
        **tables,
    )
    return series(site, "B", "heave", 1)


def building(data):
    given = {e["id"]: arrays(e["inputs"]) for e in data["example"]}
    ask, sheet, got = Ask(example("building")), example_sheet("building"), {}

    def effective(depths):
        return ask.total(depths) / TONNE - ask.water(depths) / WATER

    def rectangle(width, length):
        return shapely.box(0, 0, width, length)

    got["effective_stress_hydrostatic.effective_stress"] = effective(
        given["effective_stress_hydrostatic"].depth_m
    )
    deep = given["effective_stress_with_drawdown"].depth_m
    got["effective_stress_with_drawdown.hydrostatic_effective_stress"] = effective(deep)
    whole, slab = found(sheet, "compensation"), rectangle(13.35, 29.8)
    added = 3.95 * boussinesq_share(slab, (6.675, 14.9), deep - 2)
    got["compensation.compensated_pressure"] = whole.inputs["relief"] / TONNE
    got["compensation.net_pressure"] = whole.results["net"] / TONNE
    got["compensation.depth_for_full_compensation"] = whole.results["compensation_depth"]
    lighter = sheet_of(
        changed("building", lambda t: t["works"].__setitem__(2, t["works"][2] | {"pressure": "-0.2 t/m2"}))
    )
    got["compensation.depth_to_compensate_2_8"] = found(lighter, "compensation").results["compensation_depth"]
    got["compensation.centre_stress_increase"] = added
    got["compensation.margin_left"] = given["compensation"].margin_t_m2 - added
    static, shaken, edge = (found(sheet, check) for check in ("bearing", "bearing_seismic", "edge_pressure"))
    narrowed = 13.35 - 2 * shaken.results["eccentricity"]
    got["bearing_static.Nc"] = static.results["bearing_factor"]
    got["bearing_static.factored_resistance"] = static.results["capacity"] / TONNE
    got["seismic_overturning.moment"] = edge.inputs["overturning"] / TONNE
    got["seismic_overturning.moment_unfactored"] = 2833.61 * shaken.results["eccentricity"]
    got["seismic_overturning.eccentricity"] = shaken.results["eccentricity"]
    got["seismic_overturning.reduced_width"] = narrowed
    got["seismic_overturning.reduced_area"] = narrowed * 29.8
    got["bearing_seismic.net_capacity"] = 3 * static.results["bearing_factor"]
    heavier = sheet_of(
        changed("building", lambda t: [la.update(unit_weight="1.4 t/m3") for la in t["layers"]])
    )
    got["bearing_seismic.resistance"] = (
        found(heavier, "bearing_seismic").results["resistance_reduced"] / TONNE
    )
    # The site's slab is 13.35 m wide, which makes it 0.13 m² more than the thesis's area.
    got["bearing_seismic.demand"] = shaken.results["load"] / TONNE + 2.8 * (slab.area - 397.7)
    got["seismic_edge_pressure.maximum_pressure"] = edge.results["greatest"] / TONNE
    got["seismic_edge_pressure.minimum_pressure"] = edge.results["least"] / TONNE
    for name in ("heave_centre_closed_form", "heave_corner_closed_form"):
        g = given[name]
        rays, faces = Rays.of(rectangle(g.B_m, g.L_m), (0, 0)), np.r_[0, g.layer_base_below_slab_m]
        strain = steinbrenner(rays, faces[:-1], faces[1:], g.poisson) * 2 * (1 + g.poisson) / g.E_t_m2
        got[f"{name}.heave_by_layer"] = 100 * 2.8 * g.rectangles * strain
        got[f"{name}.heave"] = got[f"{name}.heave_by_layer"].sum()
        got[f"{name}.F1"] = 4 * steinbrenner(rays, 0 * faces[1:], faces[1:], 0.5) / g.B_m
        got[f"{name}.F2"] = 2 * steinbrenner(rays, 0 * faces[1:], faces[1:], 0.0) / g.B_m - got[f"{name}.F1"]

    def influence(shape, x, y):
        rays = Rays.of(shape, (x, y))
        return 2 * (rays.turn @ mindlin_settlement(rays.reach, np.zeros(1), 0, 0))[0]

    def mean_influence(length):
        nodes, weights = np.polynomial.legendre.leggauss(10)
        grid = [[influence(rectangle(2, 2 * length), x, length * y) for x in nodes + 1] for y in nodes + 1]
        return weights @ grid @ weights / 8

    name, circle = "half_space_influence_factors", shapely.Point(0, 0).buffer(0.5, 64)
    got[f"{name}.centre"] = [influence(rectangle(1, m), 0.5, m / 2) for m in (1, 2, 5, 10)]
    got[f"{name}.corner"] = [influence(rectangle(1, m), 0, 0) for m in (1, 2, 5, 10)]
    got[f"{name}.mean_first_three"] = [mean_influence(m) for m in (1, 2, 5)]
    got[f"{name}.mean_L_over_B_10"] = mean_influence(10)
    rings = np.mean([influence(circle, r, 0) for r in 0.5 * np.sqrt((np.arange(30) + 0.5) / 30)])
    got[f"{name}.circle_centre_edge_mean"] = [influence(circle, 0, 0), influence(circle, 0.5, 0), rings]
    z = given["stress_increase"].z_m
    centre, corner = (boussinesq_share(slab, place, z) for place in ((6.675, 14.9), (0, 0)))
    got["stress_increase.influence_quarter_rectangle"] = centre / 4
    got["stress_increase.influence_whole_rectangle"] = corner
    got["stress_increase.centre"], got["stress_increase.corner"] = 3.95 * centre, 3.95 * corner
    g = given["settlement_corner_consistent"]
    index = array([layer.Cs for layer in example("building").layers[1:]])
    centre, corner = (
        100 * g.H_m * compression.oedometer_strain(g.p0_t_m2, g.p0_t_m2 + more, index, g.e0)
        for more in (g.dp_centre_t_m2, g.dp_corner_t_m2)
    )
    got["settlement_centre.by_layer"], got["settlement_centre.total"] = centre, centre.sum()
    got["settlement_centre.total_with_heave_recovery"] = centre.sum() + 2.56
    got["settlement_corner_consistent.secant_log_index"] = index
    got["settlement_corner_consistent.secant_mv"] = centre / (10 * g.H_m * g.dp_centre_t_m2)
    got["settlement_corner_consistent.corner_by_mv"] = centre @ (g.dp_corner_t_m2 / g.dp_centre_t_m2)
    got["settlement_corner_consistent.corner_by_log_index"] = corner.sum()
    got["degree_of_consolidation.U"] = terzaghi_degree(given["degree_of_consolidation"].T)

    def wall(surcharge, seismic):
        def change(tables):
            tables["layers"][0]["unit_weight"] = "1.6 t/m3"
            tables["checks"]["basement_wall"]["surcharge"] = f"{surcharge} t/m2"
            tables["checks"]["earthquake"]["coefficient"] = seismic

        return found(sheet_of(changed("building", change)), "basement_wall")

    cases = {
        "soil": (0, 1e-9),
        "north": (3, 0.16),
        "site": (3, 0.4),
        "south": (1.5, 0.16),
        "both": (1.5, 0.4),
    }
    total = {case: wall(*values).table["wall_pressure"] / TONNE for case, values in cases.items()}
    strip = earth_pressure.strip_surcharge(3, 10, given["wall_north"].depth_m)
    got["wall_north.soil"], got["wall_north.total"] = total["soil"], total["north"]
    got["wall_north.surcharge"], got["wall_south_and_street.surcharge"] = strip, strip / 2
    got["wall_north.wedge_weight"] = wall(3, 0.4).results["wedge"] / TONNE
    got["wall_north.wedge_areas"] = [
        earth_pressure.wedge_weight(array([0, 0.8, 2]), u, 30) for u in np.eye(2)
    ]
    got["wall_north.seismic"] = total["north"][0] - strip[0]
    got["wall_north_site_coefficient.seismic"] = total["site"][0] - strip[0]
    got["wall_north_site_coefficient.total"] = total["site"]
    got["wall_south_and_street.total"] = total["south"]
    got["wall_south_and_street.total_with_cs_0_40"] = total["both"]
    turning, bearing = found(sheet, "wall_overturning"), found(sheet, "wall_bearing")
    name, results = "retaining_wall_thrust_and_bearing", turning.results
    got[f"{name}.active_thrust"], got[f"{name}.passive_thrust"] = (
        results["thrust"] / TONNE,
        results["passive"] / TONNE,
    )
    got[f"{name}.thrust_height"] = results["toppling"] / results["thrust"]
    got[f"{name}.Nc"] = bearing.results["bearing_factor"]
    got[f"{name}.ultimate_bearing"] = bearing.results["capacity"] / TONNE
    name = "retaining_wall_stability"
    got[f"{name}.net_overturning_moment"] = (results["toppling"] - results["restoring"]) / TONNE
    got[f"{name}.vertical_force"] = bearing.inputs["vertical"] / TONNE
    got[f"{name}.resultant_from_toe"] = results["from_toe"]
    got[f"{name}.FS_overturning"], got[f"{name}.FS_sliding"] = (
        turning.factor,
        found(sheet, "wall_sliding").factor,
    )
    left = {
        SLIP: ["*_as_printed.*", "*_chart_factors.*"],
        OTHER: [
            "oedometer_sat*",
            "triaxial*",
            "preconsolidation_m*",
            "load_comb*",
            "investigation*",
            "*_with_drawdown.*",
        ],
        STEP: ["*.beta", "*.inertias_Ix_Iy", "*_lengthwise", "*.ground_acceleration", "*.excavated_weight"],
    }
    expected = {
        f"{e['id']}.{r['name']}": (r[r["trust"]], r["tolerance"])
        for e in data["example"]
        for r in e["result"]
        if r["trust"] != "none"
    }
    return got, expected, left


def compensated(data):
    given, got = {name: arrays(e["inputs"]) for name, e in data["examples"].items()}, {}
    sheet = example_sheet("compensated")
    whole = found(sheet, "compensation").results
    got["compensation.founding_depth"] = whole["compensation_depth"]
    got["compensation.uplift"], got["compensation.effective_stress"] = (
        whole["water"] / TONNE,
        whole["effective"] / TONNE,
    )
    g = given["effective_stress"]
    got["effective_stress.sigma_0"] = (
        g.total_t_m2 - Ask(example("compensated")).water(g.depth_m) / WATER
    ) / 10
    influence = box.strip_influence(given["influence_long"].z_m, 8, 3, 10)
    sums = array([toeplitz(row).sum(1)[:5] for row in influence])
    got["influence_long.strata_A_to_E"], got["influence_long.sum_over_strips"] = influence[:5], sums
    got["influence_long.stratum_F"], got["influence_long.stratum_G"] = influence[5:]
    got["influence_long.strata_F_G_at_z_22_65_and_32_75"] = box.strip_influence(
        array([22.65, 32.75]), 8, 3, 10
    )
    g = given["expansion_coefficients"]
    rho, alpha = expansion_factor(g.relief_kg_cm2, g.sigma_0_kg_cm2, g.c), g.thickness_cm * g.M_e_cm2_kg
    got["expansion_coefficients.rho_e"], got["expansion_coefficients.alpha_e_corrected"] = rho, rho * alpha
    g = given["permeability"]
    tests = [
        {"name": "k", "kind": "oedometer", "cv": f"{cv} cm2/s", "mv": f"{mv} cm2/kg"}
        for cv, mv in zip(g.c_v_cm2_s, g.m_ep_cm2_kg, strict=True)
    ]
    tested = sheet_of(
        changed("compensated", lambda tables: tables["checks"].update(permeability_tests=tests))
    )
    k = array([one.results["permeability"] for one in tested.whole_job if one.check == "oedometer"]) * 1e10
    got["permeability.k"] = k
    got["permeability.k_F_plus_G"] = seismic.series_mean(g.thickness_F_G_m, k[5:] * TONNE / WATER)
    g, ends = given["drawdown_profile"], array([[7, 5.45], [35.5, 1]])
    for name, depths in (
        ("interior_nodes", g.node_depth_m[1:-1]),
        ("at_stratum_centres", g.stratum_mid_depth_m),
    ):
        got[f"drawdown_profile.{name}"] = flow.steady_through_layers(
            g.node_depth_m, g.k_1e_10_m_s, ends, depths
        )
    g, name = given["expansion_factor_pumping"], "expansion_factor_pumping"
    initial, pumped = g.sigma_0_kg_cm2, g.drawdown_pressure_kg_cm2
    relief = 0.92 * g.influence_sum[:, 4] - pumped
    got[f"{name}.rho_e"], got[f"{name}.rho_e_with_c_2"] = (
        expansion_factor(relief, initial, c) for c in (1.5, 2)
    )
    got[f"{name}.alpha_e_corrected_with_c_2"] = alpha * expansion_factor(relief, initial, 2)
    for name, term, net in (
        ("heave_pumping", "excavation", "heave"),
        ("flexible_settlement", "load", "settlement"),
    ):
        matrix = box.settlement_matrix(given[name].influence, given[name].alpha_cm3_kg)
        got[f"{name}.unit_displacement"], got[f"{name}.{term}_term"] = matrix[0], 0.92 * matrix.sum(1)[:5]
        got[f"{name}.{net}"] = 0.92 * matrix.sum(1)[:5] - pumped @ given[name].alpha_cm3_kg
    g = given["recompression_coefficients"]
    rho = recompression_factor(g.recompression_kg_cm2, initial, 2, g.K)
    got["recompression_coefficients.rho_c"] = rho
    got["recompression_coefficients.alpha_c_corrected"] = (
        g.rho_e * recompression_factor(g.recompression_kg_cm2, initial, 1, g.K)
    )[:, None] * g.alpha_c_cm3_kg
    g = given["drawdown_compression"]
    lowering = {"start": day(0), "drawdowns": list(zip((0, 1, 2), g.node_drawdown_m.tolist(), strict=True))}
    got["drawdown_compression.compression"] = -100 * movement(
        [(i + 1, alpha / 100 / WATER / 10) for i, alpha in enumerate(g.alpha_cm3_kg.tolist())],
        groundwater={"water_table": -10},
        classical={"lowerings": [lowering]},
    )
    matrix = toeplitz(given["rigid_interaction"].unit_displacement_cm3_kg)
    contact = box.contact_pressure(matrix, 3, NO_COLUMNS, 0.92, math.inf)
    settled, name = matrix[0] @ contact - 11.2, "rigid_interaction"
    got[f"{name}.contact_pressure"], got[f"{name}.reaction"] = contact[:5], 480 * contact[:5]
    got[f"{name}.settlement"], got[f"{name}.spring_constant"] = settled, 480 * contact[:5] / settled
    g = given["shear_and_moment"]

    def statics(x):
        return box.shear_and_moment(array(x), g.line_reaction_t_m, 3, np.c_[g.column_x_m, g.column_load_t])

    fine, name = np.linspace(0, 3, 3001), "shear_and_moment"
    got[f"{name}.moment"], got[f"{name}.moment_at_8_m"] = statics(g.x_m)[1], statics([8])[1]
    got[f"{name}.first_peak_position"] = fine[statics(fine)[1].argmax()]
    got[f"{name}.first_peak_moment"] = statics(fine)[1].max()
    got[f"{name}.shear_at_0_3_6_9_12_15_m"] = statics(range(0, 16, 3))[0]
    t, name = given["transverse_pressure"], "transverse_pressure"
    got[f"{name}.influence"] = box.strip_influence(t.z_m, 15, 2, 8)
    matrix = box.settlement_matrix(got[f"{name}.influence"], t.alpha_cm3_kg)
    got[f"{name}.unit_displacement_0_to_6"], got[f"{name}.unit_displacement_7"] = matrix[0, :7], matrix[0, 7]
    got[f"{name}.shape_factor"] = box.contact_pressure(matrix, 2, NO_COLUMNS, 1, math.inf)[:4]
    got[f"{name}.corner_pressure"] = 1.283 * got[f"{name}.shape_factor"][0]
    well, net = found(sheet, "well_discharge"), found(sheet, "net_discharge")
    got["wells.well_drawdown"], got["wells.radius_of_influence"] = (
        well.inputs["fall"],
        100 * well.results["reach"],
    )
    got["wells.discharge"] = 1e6 * net.results["discharge"] * given["wells"].flow_channels / 4
    a = given["active_pressure"]
    got["active_pressure.sigma_h"] = earth_pressure.active_pressure(
        a.sigma_v_t_m2, a.cohesion_t_m2, a.phi_deg
    )
    a, name = given["active_thrust"], "active_thrust"
    slices = zip(np.c_[a.top_m, a.bottom_m], np.c_[a.p_top_t_m2, a.p_bottom_t_m2], strict=True)
    thrust, moment = array([earth_pressure.resultant(*one) for one in slices]).T
    got[f"{name}.slices_1_to_8"], got[f"{name}.slice_9"], got[f"{name}.centroids"] = (
        thrust[:8],
        thrust[8],
        moment / thrust,
    )
    got[f"{name}.thrust_to_base"] = earth_pressure.strut_envelope(thrust[:6].sum(), 6) * 6 / 1.14
    got[f"{name}.strut_envelope"] = earth_pressure.strut_envelope(thrust[:6].sum(), 6)
    got[f"{name}.full_thrust"], got[f"{name}.full_thrust_depth"] = thrust.sum(), moment.sum() / thrust.sum()
    u = given["water_thrust"]
    parts = [earth_pressure.resultant(u.depth_m[s], u.pore_pressure_t_m2[s]) for s in np.s_[:6, 5:, :]]
    got["water_thrust.above_base_below_base_total"] = [part[0] for part in parts]
    got["water_thrust.depth_of_resultant"] = parts[2][1] / parts[2][0]
    passive, side = stability.passive_toe_thrust(4, 4.1, 1.14, 2), 4 / math.sqrt(2)
    got["passive_resistance.E_p1_E_p2_E_p"] = [8.2 * side, (1.14 * side - 2) * side / 2, passive]
    outer = moment.sum() + parts[2][1] - 2.5 * (thrust.sum() + parts[2][0])
    got["wall_one_strut.safety_factor_slice_9_fixed"] = stability.safety(
        passive * 5.5, outer - 4.5 * 6.5 - 13.33
    )
    outer = 3.532 * 4.7 + 19.239 * 4.493
    got["wall_one_strut.safety_factor"] = stability.safety(passive * 5.5, outer - 4.5 * 6.5 - 13.33)
    got["wall_two_struts.safety_factor"] = stability.safety(
        passive * 2.5, 1.21 * 5.79 + 14.532 * 2.421 - 15.75 - 13.33
    )
    dug = next(stage for stage in sheet.stages if stage.name == "Second lift")
    got["base_failure.safety_factor_total_stress"] = found(dug, "basal_bearing").factor
    g, name = given["end_to_end"], "end_to_end"
    rho = expansion_factor(0.475 * sums[:, 4], initial, g.c)
    got[f"{name}.heave_no_pumping"] = got["heave_no_pumping.heave"] = 0.475 * (rho * alpha) @ sums
    got["heave_no_pumping.heave"] = 0.475 * (rho * alpha) @ given["heave_no_pumping"].influence_sum
    relief = 0.92 * sums - pumped[:, None]
    for c, suffix in ((1.5, ""), (2, "_with_c_2")):
        got[f"{name}.heave_pumping{suffix}"] = (alpha * expansion_factor(relief[:, 4], initial, c)) @ relief
        again = g.alpha_c_15_years_cm3_kg * recompression_factor(relief[:, 4], initial, c, g.K)
        matrix = box.settlement_matrix(influence, again)
        contact = box.contact_pressure(matrix, 3, NO_COLUMNS, 0.92, math.inf)
        got[f"{name}.flexible_settlement{suffix}"] = 0.92 * matrix.sum(1)[:5] - pumped @ again
        got[f"{name}.rigid_settlement{suffix}"] = matrix[0] @ contact - pumped @ again
        got[f"{name}.rigid_pressure{suffix}"] = contact[:5]
    left = {
        SLIP: [
            "*_with_diagonal*",
            "*_from_printed_*",
            "*_inside_water_2",
            "base_failure.safety_factor",
            "*_shifted",
        ],
        OTHER: ["wall_yield.*", "*.nu_c", "*.mean_stress_centre"],
        STEP: [
            *("*.alpha_e", "*.conductance", "*.net_relief", "*.pumping_term", "*_direct*", "*.folded_matrix"),
            *("*.trial_pressure", "*.unit_pressure", "*.f", "*.wall_moment", "*.required_passive"),
        ],
    }
    expected = {
        f"{name}.{key}": (check[check["trust"]], check["tolerance"])
        for name, e in data["examples"].items()
        for key, check in e["checks"].items()
    }
    return got, expected, left


def dewatering(data):
    given = {name: arrays(e["inputs"] | e.get("inferred", {})) for name, e in data.items()}
    got = {}
    for name, span in (("flow_net_1", 1), ("flow_net_2", 0.5), ("flow_net_3", 1)):
        g = given[name]
        got[f"{name}.exit_gradient"] = stability.net_exit_gradient(
            g.head_loss_m, g.n_d, g.exit_cell_length_m / span
        )

    def net(g, thickness, fall, scale=1):
        def change(tables):
            tables["checks"] |= {
                "flow_net": {"channels": g.n_f, "drops": g.n_d},
                "wells": {"level": 1.55 + fall},
            }
            next(la for la in tables["layers"] if la["name"] == "lower sand")["k"] = (
                f"{g.k_cm_s * scale} cm/s"
            )
            next(la for la in tables["layers"] if la["name"] == "lower sand")["permeable"] = True

        results = found(sheet_of(changed("compensated", change)), "net_discharge").results
        return results["design_discharge"] * thickness / 0.8

    got["flow_net_1.design_discharge"] = 1e4 * net(given["flow_net_1"], 1, 10)
    got["flow_net_1.discharge"] = got["flow_net_1.design_discharge"] / 1.5
    got["flow_net_2.design_discharge"] = 1e4 * net(given["flow_net_2"], 1, 5)
    got["flow_net_3.design_discharge"] = net(given["flow_net_3"], 1, 10)
    got["flow_net_4.design_discharge"] = 1e6 * net(given["flow_net_4"], 12, 9)
    got["flow_net_4.design_discharge_stated_k"] = 1e6 * net(given["flow_net_4"], 12, 9, 10)
    g = given["cumulative_drawdown"]
    slope = -g.fit_slope_m_per_log_cycle
    cone = math.log(10) / (2 * math.pi * slope), 10 ** (g.fit_intercept_m / slope)
    got["cumulative_drawdown.totals_from_fit"] = [flow.thiem(r, *cone).sum() for r in (g.r_A_m, g.r_B_m)]
    days = given["settlement"].time_days

    def settling(time, faces):
        def change(tables):
            tables["checks"]["pumping_settlement"] |= {"duration": f"{time} d", "drained_faces": faces}
            del tables["works"][1:]

        return found(sheet_of(changed("dewatering", change)), "pumping_settlement").results

    one, two = ([settling(time, faces) for time in days] for faces in (1, 2))
    upper, lower = one[0]["final_upper"], one[0]["final_lower"]
    got |= {
        "settlement.final_upper": upper,
        "settlement.final_lower": lower,
        "settlement.final_total": upper + lower,
    }
    got["settlement.corrected_U_upper"] = [
        compression.carrillo_degree(r["vertical_degree"], r["radial_degree"]) for r in one
    ]
    got["settlement.corrected_U_lower"] = [r["lower_degree"] for r in one]
    got["settlement.corrected_settlement_total"] = [r["settlement"] for r in one]
    got["settlement.corrected_settlement_total_two_faces"] = [r["settlement"] for r in two]
    got["settlement.table_Uv_upper"], got["settlement.table_Uv_lower"] = (
        terzaghi_degree(f * days) for f in (0.0011, 0.024)
    )
    got["settlement.table_Ur_equal_strain"] = 1 - np.exp(-compression.barron_rate(20) * 0.0017 * days)
    read = (
        array(data["settlement"]["check"][key]["printed"])
        for key in ("table_Uv_upper", "table_Ur_equal_strain")
    )
    got["settlement.table_U_combined"] = compression.carrillo_degree(*read)
    got["settlement.table_settlement_upper"] = upper * got["settlement.table_U_combined"]
    g, by_layer = given["heave"], {}
    for name, floor, gain in (("pumped", 6, 6), ("unpumped", 4.7, 0), ("by_rule", 6.5, 6)):
        relief = floor * g.influence - gain * g.U
        rho = expansion_factor(relief, g.sigma0_t_m2, g.c)
        by_layer[name] = (alpha := rho * g.Me0_cm2_kg * g.thickness_cm / 1000) * relief
        if name != "by_rule":
            got |= {
                f"heave.rho_{name}": rho,
                f"heave.alpha_{name}": alpha,
                f"heave.by_layer_{name}": by_layer[name],
            }
    both = array([by_layer["pumped"], by_layer["unpumped"]])
    got["heave.reduction_by_layer"], got["heave.lower_unit"] = (
        100 * (1 - both[0] / both[1]),
        both[:, 6:].sum(1),
    )
    got["heave.total"], got["heave.reduction_total"] = both.sum(1), 100 * (1 - both[0].sum() / both[1].sum())
    got["heave.total_pumped_by_eq_IV_49"] = by_layer["by_rule"].sum()
    left = {
        SLIP: ["*.table_settlement_lower", "*.table_settlement_total", "*.totals_A_B"],
        OTHER: ["flow_net_?.total_head*", "flow_net_?.pore_pressure*", "*_free_strain"],
        STEP: [
            *(
                "*.shape_factor",
                "*.discharge_per_channel",
                "*.pore_pressure_drop",
                "*.final_effective_stress",
            ),
            *(
                "*.final_by_layer*",
                "*.final_layer_11",
                "*cv*",
                "*.spacing_ratio",
                "*time_factor*",
                "*.relief_*",
            ),
        ],
    }
    expected = {
        f"{name}.{key}": (check[check["trust"]], check["tolerance"])
        for name, e in data.items()
        for key, check in e.get("check", {}).items()
        if check["trust"] != "neither"
    }
    return got, expected, left


def shaft(data):
    given = {e["id"]: arrays(e["inputs"] | e.get("inferred", {})) for e in data["example"]}
    ask, sheet, got = Ask(example("shaft")), example_sheet("shaft"), {}
    z, table = given["total_stress"].z_m, arrays(data["site"]["stresses"])

    def listed(tables):
        tables["layers"][5]["unit_weight"] = "1.35 t/m3"

    as_listed = changed("shaft", listed)
    got["total_stress"], got["total_stress_as_used"] = Ask(as_listed).total(z) / TONNE, ask.total(z) / TONNE
    got["pore_pressure"] = ask.water(z) / TONNE
    got["effective_stress"] = got["total_stress_as_used"] - got["pore_pressure"]
    g, strata = given["active_pressure"], {s["id"]: s for s in data["site"]["strata"]}
    cohesion, phi = (array([strata[name][key] for name in g.stratum]) for key in ("c_t_m2", "phi_deg"))
    effective, water = (
        np.interp(g.z_m, np.r_[0, z], np.r_[0, v]) for v in (table.effective_t_m2, table.u_t_m2)
    )
    got["active_pressure"] = earth_pressure.active_pressure(effective + 3, cohesion, phi) + water
    got["active_pressure_F_as_used"] = (
        earth_pressure.active_pressure(effective[-2:] + 3, 8.3, 10) + water[-2:]
    )

    def as_tabled(tables):
        """Table 5 is taken as straight between its rows."""
        rows = zip(z.tolist(), table.u_t_m2, strict=True)
        tables["groundwater"] = {"water_table": 0, "pore_pressures": [[d, f"{u} t/m2"] for d, u in rows]}

    tabled = Ask(changed("shaft", as_tabled))
    floors = given["redistributed_pressure"].floor_m
    got["redistributed_pressure"] = [_mean_active(tabled, max(h - 13, 0), h) / TONNE for h in floors]
    z = given["at_rest_pressure"].z_m
    got["at_rest_pressure"] = earth_pressure.at_rest_pressure(
        ask.total(z) / TONNE + 3, np.maximum(z - 0.63, 0), 0.5
    )

    def dug_to(tables):
        tables["checks"]["surcharge"] = "1.5 t/m2"
        first = tables["works"][1]
        tables["works"] = [
            first
            | {"name": str(h), "to_depth": h, "start": f"2026-01-{i + 1:02}", "end": f"2026-01-{i + 2:02}"}
            for i, h in enumerate(given["basal_failure"].H_m.tolist())
        ]

    got["basal_failure"] = [
        found(s, "basal_failure").factor for s in sheet_of(changed("shaft", dug_to)).stages
    ]
    g, kicks = given["toe_kick_out"], [found(s, "toe_kick_out") for s in sheet_of(as_listed).stages]
    held = array([one.results["arc_moment"] + one.results["weight_moment"] for one in kicks]) / TONNE
    got["toe_kick_out"] = held / (g.pr_t_m2 * array([one.inputs["free_toe"] for one in kicks]) ** 2 / 2)
    outer = sheet_of(changed("shaft", lambda tables: tables["checks"]["flotation"].pop("base_diameter")))
    # The thesis's area of effective stress, 605.5 t/m, is from a graph; the site gives 606.5.
    for name, own in (("flotation", sheet), ("flotation_outer_base", outer)):
        static, shaken = found(own, "flotation").factor, found(own, "flotation_seismic").factor
        got[name] = [shaken + (static - shaken) * 605.5 / 606.5, shaken]
    adhesion = found(sheet, "flotation").results["adhesion"] / TONNE
    got["effective_stress_area"], got["mean_adhesion"] = adhesion * 46 / 0.3, adhesion * 605.5 / 606.5
    drag = found(sheet, "negative_friction")
    got["negative_friction"] = drag.results["drag"] / drag.inputs["stress_area"] * 605.5

    def mid_lens(minimum):
        def change(tables):
            tables["checks"]["minimums"] = {"uplift": minimum}
            tables["layers"][7]["bottom"] = 48.5
            for layer in tables["layers"]:
                layer["unit_weight"] = "1.53 t/m3"

        return found(sheet_of(changed("shaft", change)), "uplift", "lens").results

    got["uplift"], got["depth_without_pumping"] = mid_lens(1)["unpumped"], mid_lens(1)["deepest_dry"]
    got["required_drawdown"] = mid_lens(2)["needed_level"] - 35
    got["uplift_inputs"] = [Ask(as_listed).mean_unit_weight(35, 48.5) / TONNE, ask.water([48.5])[0] / TONNE]
    g = given["well_flow"]
    transmissivity = g.k0_cm_s * flow.wet_thickness(0, g.d0_cm, 0, g.d0_cm) + g.sum_kd_B_to_F_cm2_s
    got["well_flow"] = g.S0_cm / flow.thiem(g.r0_cm, transmissivity, g.R0_cm) / 1000
    g = given["trench_slurry"]
    soil = g.effective_t_m2, g.u_t_m2, g.c_t_m2, 0
    got["trench_slurry"] = stability.trench_factors(1.07 * g.z_m, *soil)[0]
    got["trench_slurry_strength"] = got["trench_slurry"] * g.effective_t_m2
    got["trench_concrete"] = stability.trench_factors(2.4 * g.z_m, *soil)[1]
    got["shield_exit"] = stability.shield_face_factor(7.5, 1.7 * 7.5, (90, 12.9), 60, 11.7 * 25.13 + 30)
    got["nishida_influence"] = mindlin_stress(7.5, given["nishida_influence"].z_m - 35, 35, 0.45)
    got["nishida_net_stress"] = 13.96 * mindlin_stress(7.5, array([0, 5.6]), 35, 0.45)
    zones, dig = example_tables("shaft")["zones"], work("excavate", zone="shaft", to_depth=35)
    got["excavation_heave"] = 100 * movement([(40, 1 / (500 * TONNE))], zones=zones, works=[dig])
    got["recompression"] = 100 * 35.39 * mindlin_settlement(7.5, 0, 35, 0.45) * 2.9 / 500
    g, weights = given["vs_means"], array(data["site"]["seismic_profile"]["gamma_t_m3"])
    for name, values in (("vs_means", g.vs_m_s), ("density_means", weights / 9.81)):
        got[name] = [seismic.series_mean(g.thickness_m[s], values[s]) for s in np.s_[:5, 5:, :]]
    got["site_period"] = seismic.site_period(g.thickness_m, g.vs_m_s)
    got["concrete_vs"] = seismic.shear_wave_velocity(2619160, 0.2, 2.4)
    got["chart_parameters"] = [35 / 7.5, got["concrete_vs"] / got["vs_means"][0]]
    got["seismic_scale"] = seismic.shaft_actions(7.5, 35, 0.126, 0.397)
    got["ring_convergence"] = 1000 * found(sheet, "ring").results["closing"]
    left = {
        SLIP: ["trench_concrete*_as_used"],
        OTHER: ["cone_strength", "return_period", "vs_layers", "concrete_modulus", "plate_stiffness", "k0"],
        STEP: ["*_pressure", "shaft_weight", "net_*", "rock_acceleration"],
    }
    expected = {e["id"]: (e["recomputed"], e["tolerance"]) for e in data["example"] if e["trust"] != "none"}
    return got, expected, left


@pytest.mark.parametrize("thesis", [building, compensated, dewatering, shaft])
def test_every_trusted_result_is_reproduced(shared, thesis):
    got, expected, left = thesis(
        tomllib.loads((shared / "methods" / f"{thesis.__name__}.toml").read_text("utf-8"))
    )
    off = {
        name: (value, expected[name])
        for name, value in got.items()
        if not np.all(np.abs(np.subtract(value, expected[name][0])) <= expected[name][1])
    }
    assert off == {}
    patterns = [pattern for own in left.values() for pattern in own]
    assert [name for name in expected.keys() - got if not any(fnmatchcase(name, p) for p in patterns)] == []
