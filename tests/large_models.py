"""Specs of any size."""


def chain(stages):
    """Each infectious stage has its own rates of transmission, progression and death."""
    numbers = range(1, stages + 1)
    rows = ["S' = Lambda - force*S - mu*S", "I1' = force*S - (g1 + d1 + mu)*I1"]
    rows += [f"I{n}' = g{n - 1}*I{n - 1} - (g{n} + d{n} + mu)*I{n}" for n in numbers[1:]]
    rows += [f"R' = g{stages}*I{stages} - mu*R", "force = " + " + ".join(f"b{n}*I{n}" for n in numbers)]
    values = {"Lambda": 0.01, "mu": 0.01}
    for n in numbers:
        values |= {f"b{n}": (20 + n % 7) / 100, f"g{n}": (stages + n % 5) / 10, f"d{n}": (1 + n % 3) / 1000}
    return _spec(rows, values)


def erlang(classes):
    """A long latent period, as stages with one rate. Only the last stage is infectious."""
    last = classes - 1
    rows = [f"S' = Lambda - beta*S*I{last} - mu*S", f"I1' = beta*S*I{last} - (sigma + mu)*I1"]
    rows += [f"I{n}' = sigma*I{n - 1} - (sigma + mu)*I{n}" for n in range(2, classes)]
    return _spec(rows, {"Lambda": 10, "beta": 0.4, "sigma": 2, "mu": 0.001})


def groups(count):
    """SEIR in groups, with a full contact matrix."""
    numbers, rows, values = range(1, count + 1), [], {"mu": 0.01}
    for i in numbers:
        rows += [
            f"S{i}' = mu*n{i} - f{i}*S{i} - mu*S{i}",
            f"E{i}' = f{i}*S{i} - (s{i} + mu)*E{i}",
            f"I{i}' = s{i}*E{i} - (g{i} + mu)*I{i}",
            f"R{i}' = g{i}*I{i} - mu*R{i}",
            f"f{i} = " + " + ".join(f"b{i}_{j}*I{j}" for j in numbers),
        ]
        values |= {f"n{i}": round((1 + i % 3) / 2 / count, 4), f"s{i}": (20 + i % 4) / 100, f"g{i}": (10 + i % 5) / 100}
        values |= {f"b{i}_{j}": (10 + (7 * i + 3 * j * j) % 23 + 30 * (i == j)) / 100 for j in numbers}
    return _spec(rows, values)


def _spec(rows, values):
    return "\n".join(['equations = """', *rows, '"""', "[parameters]", *(f"{p} = {x}" for p, x in values.items()), ""])
