// Puts a slider and two live plots in the place of each dial's still picture.
// The data comes from hubrepro/book/figures.py. If Plotly doesn't load, the picture stays.
(() => {
  const library = new URL("plotly.min.js", document.currentScript.src);

  function turn(plot, data, index) {
    const frame = data.frames[index];
    const all = data.frames.flatMap((one) => Object.values(one.lines).flat());
    const [low, high] = [Math.min(0, ...all), Math.max(...all)];
    const margin = 0.05 * (high - low);
    const axis = (text, more) => ({
      title: { text, standoff: 6 }, fixedrange: true, automargin: true, ...more,
    });
    const lower = { xaxis: "x2", yaxis: "y2", showlegend: false, hoverinfo: "x+y" };
    const traces = Object.entries(frame.lines).map(([name, y], n) => ({
      name, y, x: data.hours, mode: "lines", line: { shape: "hvh", color: data.colours[n] },
    }));
    traces.push(
      {
        ...lower, x: data.frames.map((one) => one.value), y: data.frames.map((one) => one.outcome),
        mode: "lines+markers", line: { color: "#777777" },
      },
      { ...lower, x: [frame.value], y: [frame.outcome], marker: { color: "black", size: 14 } },
    );
    const layout = {
      height: 480,
      margin: { l: 10, r: 10, t: 10, b: 10 },
      legend: { orientation: "h", yanchor: "bottom", y: 1 },
      xaxis: axis(data.labels[2]),
      yaxis: axis(data.labels[0], { domain: [0.52, 1], range: [low - margin, high + margin] }),
      xaxis2: axis(data.setting, { anchor: "y2", zeroline: false }),
      yaxis2: axis(data.labels[1], { anchor: "x2", domain: [0, 0.36], tickformat: ",~r" }),
    };
    Plotly.react(plot, traces, layout, { displayModeBar: false, responsive: true });
    return `${data.setting} = ${frame.value}. ${data.labels[1]}: ${frame.outcome.toLocaleString("en")}`;
  }

  function build(holder) {
    const data = JSON.parse(holder.textContent);
    const still = holder.closest(".cell_output").querySelector("img");
    const live = document.createElement("div");
    live.className = "live-dial";
    live.innerHTML = '<label><output></output><input type="range" min="0"></label><div role="img"></div>';
    const [reading, slider, plot] = ["output", "input", "div"].map((tag) => live.querySelector(tag));
    plot.setAttribute("aria-label", still.alt);
    slider.setAttribute("aria-label", data.setting);
    slider.max = data.frames.length - 1;
    slider.value = data.start;
    slider.oninput = () => {
      reading.textContent = turn(plot, data, slider.valueAsNumber);
      slider.setAttribute("aria-valuetext", reading.textContent);
    };
    (still.closest("a") ?? still).replaceWith(live);
    slider.oninput();
    // The theme's sidebars settle after this script has run.
    new ResizeObserver(() => Plotly.Plots.resize(plot)).observe(live);
  }

  addEventListener("DOMContentLoaded", () => {
    const holders = document.querySelectorAll(".dial");
    if (!holders.length) return;
    const script = document.createElement("script");
    script.src = library;
    script.onload = () => holders.forEach(build);
    document.head.append(script);
  });
})();
