from dataclasses import replace

from helpers import checked, compiled

from revcomp.synthesis.arithmetic import addition


def test_each_statement_takes_its_own_width(monkeypatch):
    """The comparison gains by every wire, and the addition is misled by more than six."""
    route, options = addition.route, {"measure": True, "nested": True}

    def cost(statement, clean):
        return compiled(f"gate f(x: 12, a: 12, t) {{ {statement} }}", clean=clean, **options).cost.toffoli

    def misled(step, request):
        return route(step, replace(request, measure=False) if len(request.clean) > 6 else request)

    least = cost("x += a", 6) + cost("t ^= a < x", 8)
    monkeypatch.setattr(addition, "route", misled)
    source = "gate f(x: 12, a: 12, t) { t ^= a < x; x += a }"
    circuit = checked(source, lambda x, a, t: (x + a, a, t ^ (a < x)), clean=8, **options)
    assert (circuit.cost.toffoli, circuit.verification.proved) == (least, True)
