"""A dense NumPy statement of what the kernels compute."""

import numpy as np

from ltgs.model.production import derivatives, marginal_cost, monthly_cost
from ltgs.solvers.newton.river import river_of
from ltgs.solvers.newton.work import MARGIN


class Dense:
    """The unreduced problem in (r, q, x, f, offers, g) at the iterate. Each `d_` is a Jacobian."""

    def __init__(self, problem, work):
        plants, months, river = problem.plants, problem.months, river_of(problem.plants)
        self.problem, self.work, self.s, self.z = (
            problem,
            work,
            self.of(work.s, months),
            self.of(work.z, months),
        )
        s, z, gs = self.s, self.z, int(not work.offers)
        counts = [work.reservoirs, work.plants, work.kinks, work.shortfalls, work.offers, gs]
        unit = np.eye(sum(counts) * months)
        d_close, d_q, d_x, d_f, d_offer, d_g = np.split(
            unit.reshape(-1, months, len(unit)), np.cumsum(counts[:-1])
        )
        d_open = np.concatenate([0 * d_close[:, :1], d_close[:, :-1]], axis=1)
        upstream = np.linalg.inv(plants.incidence.toarray())[np.ix_(river.order, river.order[river.plant])]
        d_u = np.einsum("ij,jtx->itx", upstream, (d_open - d_close) / problem.hm3_per_m3s[:, None])
        d_r = np.zeros_like(d_u)
        d_r[river.plant] = (d_open + d_close) / 2

        def rows(values, kind, count):
            return values[getattr(work, kind) :][:count]

        r = np.c_[problem.initial_storage_hm3, problem.bounds.storage_max_hm3.T][river.order]
        r[river.plant, 1:] -= rows(s, "r_upper", work.reservoirs)
        q_min, q_max, u_min = (self.of(field, months) for field in (work.q_min, work.q_max, work.u_min))
        q = q_min + rows(s, "q_lower", work.plants)
        u = (
            problem.natural_inflow_m3s.T[river.order]
            - upstream @ np.diff(r[river.plant]) / problem.hm3_per_m3s
        )
        h = derivatives(plants.curves, *(x[river.place].T for x in ((r[:, 1:] + r[:, :-1]) / 2, q, u)))
        h = type(h)(*(part.T[river.order] for part in h))

        # At a kink, h and its curvature see x follow u by the share λ. The gradient sees x itself.
        kinked, bound = np.flatnonzero(work.kink >= 0), np.flatnonzero(work.minimum >= 0)
        held = plants.curves.tailrace_max_flow_m3s[river.order[kinked], None]
        w_x = [rows(z / s, kind, work.kinks) for kind in ("x_lower", "x_upper", "x_beyond")]
        share, slope = w_x[2] / sum(w_x), work.kink_slope[:, None]
        h.qu[kinked] += slope * ((u[kinked] >= held) - share)
        h.u[kinked] += slope * q[kinked] * ((u[kinked] >= held) - share)
        d_h = h.r[..., None] * d_r + h.q[..., None] * d_q + h.u[..., None] * d_u
        d_h_in_gradient = d_h.copy()
        d_h_in_gradient[kinked] += (slope * q[kinked])[..., None] * (share[..., None] * d_u[kinked] - d_x)

        area = np.arange(work.areas)[:, None]
        member, brings = 1.0 * (area == work.area), 1.0 * (area == work.target) - (area == work.source)

        def surplus(hydro, offers, g):
            return np.tensordot(member, hydro, 1) + np.tensordot(brings, offers, 1) + g.sum(axis=0)

        def jacobian(d_h):
            d_release = d_u[bound] + (d_f if work.shortfalls else 0)
            kinds = d_q, -d_q, d_u - d_q, d_close, -d_close, d_x, -d_x, d_x - d_u[kinked], d_release, d_f
            kinds += d_offer, -d_offer, d_g, surplus(d_h, d_offer, d_g), -d_h[: work.caps]
            return np.concatenate(kinds).reshape(-1, len(unit))

        self.d_c, self.d_c_in_gradient = jacobian(d_h), jacobian(d_h_in_gradient)
        scale, offers, g = (
            work.flow_scale[:, None],
            rows(s, "offer_lower", work.offers),
            rows(s, "thermal", gs),
        )
        f = rows(s, "shortfall", work.shortfalls)
        c = s.copy()
        rows(c, "spill", work.plants)[:] = u - q + MARGIN * scale
        rows(c, "release", work.minima)[:] = u[bound] - u_min + (f if len(f) else MARGIN * scale[bound])
        rows(c, "surplus", work.areas)[:] = surplus(h.h, offers, g) - self.of(work.D, months)
        rows(c, "cap", work.caps)[:] = (
            self.of(work.capacity, months) + MARGIN * work.cap_scale[:, None] - h.h[: work.caps]
        )
        self.p = c - s

        unmet = abs(self.p).sum(axis=1)
        by_plant = rows(unmet, "spill", work.plants) / work.flow_scale
        by_plant[bound] += rows(unmet, "release", work.minima) / work.flow_scale[bound]
        by_plant[: work.caps] += rows(unmet, "cap", work.caps) / work.cap_scale
        by_area = rows(unmet, "surplus", work.areas).sum() / months / work.power_scale if work.offers else 0
        self.primal = max(*by_plant, by_area)

        price = member.T @ rows(z, "surplus", work.areas) - (rows(z, "cap", work.caps) if work.caps else 0)

        def curvature(weight, left, right):
            return np.tensordot(weight[..., None] * left, right, axes=([0, 1], [0, 1]))

        cross = curvature(price * h.rq, d_r, d_q) + curvature(price * h.qu, d_q, d_u)
        own = curvature(price * h.rr, d_r, d_r) + curvature(price * h.uu, d_u, d_u)
        own += curvature(np.maximum(price, 0) * h.qq, d_q, d_q)
        self.hessian = (
            curvature(2 * problem.cost.quadratic * problem.discount + 0 * g, d_g, d_g) - own - cross - cross.T
        )
        self.f_price = (problem.release_shortfall_per_hm3 or 0) * problem.hm3_per_m3s * problem.discount
        slopes = 0 * r[river.plant, 1:], 0 * q, 0 * q[kinked], self.f_price + 0 * f
        slopes += self.of(work.offer_cost, months), problem.discount * marginal_cost(problem.cost, g)
        # x - max(u - u_held, 0) has a price of its own.
        cap_price = (rows(z, "cap", work.caps) - price)[kinked] if work.caps else 0
        x_price = rows(s * z, "x_upper", work.kinks) / scale[kinked]
        x_price += np.maximum(cap_price, 0) * slope * q[kinked]
        d_looseness = d_x - (u[kinked] >= held)[..., None] * d_u[kinked]
        self.gradient = np.concatenate(slopes).ravel() + np.tensordot(x_price, d_looseness, 2)
        r_range = rows(s, "r_lower", work.reservoirs) + rows(s, "r_upper", work.reservoirs)
        ranges = r_range, np.minimum(q_max - q_min, scale), (scale + 0 * q)[kinked]
        ranges += np.maximum(u_min[: len(f)], f), self.of(work.span, months), g
        self.ranges = np.concatenate(ranges).ravel()

        true = s.copy()  # with no more thermal generation and no more shortfall than are needed
        rows(true, "thermal", gs)[:] = np.maximum(problem.area_demand_mw[:, 0] - h.h.sum(axis=0), 0)
        rows(true, "shortfall", len(f))[:] = np.maximum(u_min - np.maximum(u[bound], 0), 0)[: len(f)]
        self.cost = self.f(true) + work.must_run_cost

    @staticmethod
    def of(field, months):
        return field[:, :months].copy()

    def f(self, s):
        """The objective at some slacks."""
        work, problem = self.work, self.problem
        cost = (self.of(work.offer_cost, problem.months) * s[work.offer_lower : work.offer_upper]).sum()
        cost += (problem.discount * monthly_cost(problem.cost, s[work.thermal : work.surplus])).sum()
        return cost + (self.f_price * s[work.shortfall :][: work.shortfalls]).sum()

    def step(self, aim):
        s, z, p, left = self.s.ravel(), self.z.ravel(), self.p.ravel(), self.d_c_in_gradient.T
        matrix = self.hessian + left @ ((z / s)[:, None] * self.d_c)
        ds = self.d_c @ np.linalg.solve(matrix, left @ ((aim.ravel() - z * p) / s) - self.gradient) + p
        return ds.reshape(self.s.shape), ((aim.ravel() - z * ds) / s - z).reshape(self.s.shape)
