from matplotlib.figure import Figure

import exactline

line = exactline.example("workshop")
wages = {"Ana": 24, "Bruno": 19, "Carla": 21, "Dmitri": 26, "Elif": 28, "Femi": 15}

bills = {}
for takt in (80, 100, 120, 140, 160):
    model = exactline.build_model(line, cycle_time=takt)
    hired = {worker: model.variable(f"hired_{worker}") for worker in line.workers}
    for worker in line.workers:
        for task in line.tasks:
            model.add(model.does(task, worker) <= hired[worker])
    model.minimize(sum(wages[worker] * hired[worker] for worker in line.workers))
    result = model.solve(threads=1)
    bills[takt] = result.objective
    staff = [worker for worker in sorted(wages) if model.value(hired[worker])]
    print(f"takt {takt}: {result.objective} an hour, {result.status}: {', '.join(staff)}")

figure = Figure(figsize=(6, 3), layout="constrained")
axes = figure.add_subplot(xlabel="Takt (s)", ylabel="Least wage bill an hour", ylim=(0, 150))
axes.bar_label(axes.bar(list(map(str, bills)), list(bills.values())))
figure.savefig("wage_bill.svg")
