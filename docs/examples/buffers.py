import exactline

times = {
    "cut": [8, 9, 5, 6, 2, 4],
    "weld": [5, 8, 6, 8, 8, 6],
    "paint": [9, 3, 4, 4, 2, 9],
}
cut, weld, paint = ({"name": name, "machines": [{"times": own}]} for name, own in times.items())

for slots in (0, 1, "unlimited"):
    buffer = [{"buffer": slots}] if slots else []
    stages = [cut, *buffer, weld, *buffer, paint]
    shop = exactline.read({"jobs": list("ABCDEF"), "stages": stages})
    result = exactline.schedule(shop, threads=1, work_limit=200)
    print(f"buffers {slots}: makespan {result.objective}, {result.status}")
    if slots == 0:
        exactline.write("buffers.svg", shop, result)
