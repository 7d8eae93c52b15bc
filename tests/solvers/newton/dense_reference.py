"""The unreduced Newton system in dense NumPy, as an independent reference for the kernels."""

import numpy as np

from ltgs.model.production import derivatives, marginal_cost, monthly_cost
from ltgs.solvers.newton.state.inequalities import MARGIN
from ltgs.solvers.newton.state.river_index import river_index


class Dense:
    """The unreduced problem at the iterate. Each `d_` is a Jacobian.

    Its unknowns are r, q, x, f, the missed storages, the offers and g.
    """

    def __init__(self, problem, work):
        plants, stages, river = problem.plants, problem.stage_count, river_index(problem.plants)
        cap, kink, minimum = work.constraints.cap, work.constraints.kink, work.constraints.minimum
        floor, parent = work.constraints.floor, problem.stage_structure.parent
        self.problem, self.work = problem, work
        self.s, self.z = self.of(work.iterate.s, stages), self.of(work.iterate.z, stages)
        s, z, gs = self.s, self.z, int(not work.offers.count)
        counts = [
            work.reservoirs,
            work.plants,
            kink.count,
            minimum.shortfalls,
            floor.count,
            work.offers.count,
            gs,
        ]
        unit = np.eye(sum(counts) * stages)
        d_close, d_q, d_x, d_f, d_missed, d_offer, d_g = np.split(
            unit.reshape(-1, stages, len(unit)), np.cumsum(counts[:-1])
        )
        d_open = np.concatenate([0 * d_close[:, :1], d_close[:, parent[1:]]], axis=1)
        upstream = np.linalg.inv(plants.incidence.toarray())[np.ix_(river.order, river.order[river.plant])]
        d_u = np.einsum("ij,jtx->itx", upstream, (d_open - d_close) / problem.hm3_per_m3s[:, None])
        d_r = np.zeros_like(d_u)
        d_r[river.plant] = (d_open + d_close) / 2

        def rows(values, first, count):
            return values[first:][:count]

        r = np.c_[problem.initial_storage_hm3, problem.bounds.storage_max_hm3.T][river.order]
        r[river.plant, 1:] -= rows(s, work.r_upper, work.reservoirs)
        q_min, q_max, u_min = (
            self.of(field, stages) for field in (work.data.q_min, work.data.q_max, minimum.limit)
        )
        q = q_min + rows(s, work.q_lower, work.plants)
        u = (
            problem.natural_inflow_m3s.T[river.order]
            - upstream @ (r[:, 1:] - r[:, parent + 1])[river.plant] / problem.hm3_per_m3s
        )
        h = derivatives(
            plants.curves, *(x[river.number].T for x in ((r[:, 1:] + r[:, parent + 1]) / 2, q, u))
        )
        h = type(h)(*(part.T[river.order] for part in h))

        # At a kink, the Jacobian and Hessian of h take dx = λ du. The Lagrangian's gradient keeps x free.
        kinked, bound = np.flatnonzero(kink.applies), np.flatnonzero(minimum.applies)
        held = plants.curves.tailrace_max_flow_m3s[river.order[kinked], None]
        w_x = [rows(z / s, kind, kink.count) for kind in (kink.lower, kink.upper, kink.beyond)]
        share, slope = w_x[2] / sum(w_x), kink.h_qu_drop[:, None]
        h.qu[kinked] += slope * ((u[kinked] >= held) - share)
        h.u[kinked] += slope * q[kinked] * ((u[kinked] >= held) - share)
        d_h = h.r[..., None] * d_r + h.q[..., None] * d_q + h.u[..., None] * d_u
        d_h_in_gradient = d_h.copy()
        d_h_in_gradient[kinked] += (slope * q[kinked])[..., None] * (share[..., None] * d_u[kinked] - d_x)

        floored = np.flatnonzero(floor.applies)
        self.missed_price = np.zeros((0, stages))
        if floors := problem.priced_floors:
            self.missed_price = np.outer(floors.price_per_hm3[river.order[floored]], problem.weight)

        area = np.arange(work.areas)[:, None]
        member, brings = (
            1.0 * (area == work.data.area),
            1.0 * (area == work.offers.target) - (area == work.offers.source),
        )

        def surplus(hydro, offers, g):
            return np.tensordot(member, hydro, 1) + np.tensordot(brings, offers, 1) + g.sum(axis=0)

        def jacobian(d_h):
            d_release = d_u[bound] + (d_f if minimum.shortfalls else 0)
            blocks = [
                (work.q_lower, d_q),
                (work.q_upper, -d_q),
                (work.spill, d_u - d_q),
                (work.r_lower, d_close),
                (work.r_upper, -d_close),
                (work.quadratic.lower, d_g),
                (work.offers.lower, d_offer),
                (work.offers.upper, -d_offer),
                (work.surplus, surplus(d_h, d_offer, d_g)),
                (cap.rows, -d_h[: cap.count]),
                (kink.lower, d_x),
                (kink.upper, -d_x),
                (kink.beyond, d_x - d_u[kinked]),
                (minimum.above, d_release),
                (floor.above, d_close[river.reservoir[floored]] + d_missed),
                (floor.shortfall, d_missed),
                (minimum.shortfall, d_f),
            ]
            in_order = [block for _, block in sorted(blocks, key=lambda pair: pair[0])]
            return np.concatenate(in_order).reshape(-1, len(unit))

        self.d_c, self.d_c_in_gradient = jacobian(d_h), jacobian(d_h_in_gradient)
        scale, offers, g = (
            work.data.flow_scale[:, None],
            rows(s, work.offers.lower, work.offers.count),
            rows(s, work.quadratic.lower, gs),
        )
        f = rows(s, minimum.shortfall, minimum.shortfalls)
        missed = rows(s, floor.shortfall, floor.count)
        c = s.copy()
        rows(c, work.spill, work.plants)[:] = u - q + MARGIN * scale
        rows(c, minimum.above, minimum.count)[:] = u[bound] - u_min + (f if len(f) else MARGIN * scale[bound])
        rows(c, work.surplus, work.areas)[:] = surplus(h.h, offers, g) - self.of(work.data.D, stages)
        rows(c, cap.rows, cap.count)[:] = (
            self.of(cap.capacity, stages) + MARGIN * cap.scale[:, None] - h.h[: cap.count]
        )
        self.p = c - s

        unmet = abs(self.p).sum(axis=1)
        by_plant = rows(unmet, work.spill, work.plants) / work.data.flow_scale
        by_plant[bound] += rows(unmet, minimum.above, minimum.count) / work.data.flow_scale[bound]
        by_plant[: cap.count] += rows(unmet, cap.rows, cap.count) / cap.scale
        by_area = (
            rows(unmet, work.surplus, work.areas).sum() / stages / work.data.power_scale
            if work.offers.count
            else 0
        )
        self.primal = max(*by_plant, by_area)

        price = member.T @ rows(z, work.surplus, work.areas) - (
            rows(z, cap.rows, cap.count) if cap.count else 0
        )

        def curvature(weight, left, right):
            return np.tensordot(weight[..., None] * left, right, axes=([0, 1], [0, 1]))

        cross = curvature(price * h.rq, d_r, d_q) + curvature(price * h.qu, d_q, d_u)
        own = curvature(price * h.rr, d_r, d_r) + curvature(price * h.uu, d_u, d_u)
        own += curvature(np.maximum(price, 0) * h.qq, d_q, d_q)
        self.hessian = (
            curvature(2 * problem.cost.quadratic * problem.curve_weight + 0 * g, d_g, d_g)
            - own
            - cross
            - cross.T
        )
        self.f_price = (problem.release_shortfall_per_hm3 or 0) * problem.hm3_per_m3s * problem.weight
        slopes = 0 * r[river.plant, 1:], 0 * q, 0 * q[kinked], self.f_price + 0 * f, self.missed_price
        slopes += self.of(work.offers.cost, stages), problem.curve_weight * marginal_cost(problem.cost, g)
        # x - max(u - u_held, 0) has a price of its own.
        cap_price = (rows(z, cap.rows, cap.count) - price)[kinked] if cap.count else 0
        x_price = rows(s * z, kink.upper, kink.count) / scale[kinked]
        x_price += np.maximum(cap_price, 0) * slope * q[kinked]
        d_looseness = d_x - (u[kinked] >= held)[..., None] * d_u[kinked]
        self.gradient = np.concatenate(slopes).ravel() + np.tensordot(x_price, d_looseness, 2)
        r_range = rows(s, work.r_lower, work.reservoirs) + rows(s, work.r_upper, work.reservoirs)
        ranges = r_range, np.minimum(q_max - q_min, scale), (scale + 0 * q)[kinked]
        ranges += np.maximum(u_min[: len(f)], f), np.maximum(self.of(floor.limit, stages), missed)
        ranges += self.of(work.offers.span, stages), g
        self.ranges = np.concatenate(ranges).ravel()

        true = s.copy()  # with no more thermal generation and no more shortfall than are needed
        rows(true, work.quadratic.lower, gs)[:] = np.maximum(
            problem.area_demand_mw[:, 0] - h.h.sum(axis=0), 0
        )
        rows(true, minimum.shortfall, len(f))[:] = np.maximum(u_min - np.maximum(u[bound], 0), 0)[: len(f)]
        if floors:
            below = floors.storage_hm3.T[river.order] - r[:, 1:]
            rows(true, floor.shortfall, floor.count)[:] = np.maximum(below[floored], 0)
        self.cost = self.f(true) + work.offers.must_run_cost.sum()

    @staticmethod
    def of(field, stages):
        """Return a copy of the array without its padding."""
        return field[:, :stages].copy()

    def f(self, s):
        """The objective at some slacks."""
        work, problem, minimum = self.work, self.problem, self.work.constraints.minimum
        cost = (
            self.of(work.offers.cost, problem.stage_count) * s[work.offers.lower : work.offers.upper]
        ).sum()
        cost += (
            problem.curve_weight
            * monthly_cost(problem.cost, s[work.quadratic.lower :][: work.quadratic.count])
        ).sum()
        cost += (self.missed_price * s[work.constraints.floor.shortfall :][: len(self.missed_price)]).sum()
        return cost + (self.f_price * s[minimum.shortfall :][: minimum.shortfalls]).sum()

    def step(self, aim):
        s, z, p, left = self.s.ravel(), self.z.ravel(), self.p.ravel(), self.d_c_in_gradient.T
        matrix = self.hessian + left @ ((z / s)[:, None] * self.d_c)
        ds = self.d_c @ np.linalg.solve(matrix, left @ ((aim.ravel() - z * p) / s) - self.gradient) + p
        return ds.reshape(self.s.shape), ((aim.ravel() - z * ds) / s - z).reshape(self.s.shape)
