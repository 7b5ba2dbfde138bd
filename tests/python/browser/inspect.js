// Opens pages in Chromium, and prints as JSON what each holds and does.
//
//     node inspect.js CHROMIUM PAGE.html...
//
// With SOBA_SCREENSHOTS set to a folder, it also saves each page there at both widths and as a PDF.

import path from "node:path";
import { pathToFileURL } from "node:url";
import axe from "axe-core";
import { chromium } from "playwright-core";

const [executablePath, ...files] = process.argv.slice(2);
const pictures = process.env.SOBA_SCREENSHOTS;
const WIDTHS = { desktop: 1200, phone: 360 };

function contents() {
  const all = (selector, root = document) => [...root.querySelectorAll(selector)];
  const part = (root) => ({
    text: root.innerText,
    rows: all("tbody tr", root).map((row) => [...row.cells].map((cell) => cell.innerText.trim())),
    charts: all("svg[role=img]", root).map((chart) => chart.getAttribute("aria-label")),
  });
  const links = all("a").map((link) => link.getAttribute("href"));
  return {
    ...part(document.body),
    title: document.title,
    sections: Object.fromEntries(all("section[id]").map((section) => [section.id, part(section)])),
    tags: [...new Set(all("body *").map((element) => element.localName))],
    links,
    broken_links: links.filter((link) => !link.startsWith("#") || !document.getElementById(link.slice(1))),
  };
}

const browser = await chromium.launch({
  executablePath,
  // Chromium cannot start as root with its sandbox on.
  chromiumSandbox: process.getuid?.() !== 0,
  args: [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
  ],
});
const found = {};
try {
  const context = await browser.newContext({ offline: true });
  context.setDefaultTimeout(300_000);
  for (const file of files) {
    const [name, url, page] = [path.parse(file).name, pathToFileURL(file).href, await context.newPage()];
    const seen = { requests: [], complaints: [], overflow: {}, violations: [] };
    page.on("request", (request) => request.url() === url || seen.requests.push(request.url()));
    // A request or a script that the page's own policy blocks shows only here.
    page.on("console", (message) => seen.complaints.push(message.text()));
    await page.goto(url);
    found[name] = { ...(await page.evaluate(contents)), ...seen };
    await page.evaluate(axe.source);
    for (const [device, width] of Object.entries(WIDTHS)) {
      await page.setViewportSize({ width, height: 900 });
      seen.overflow[device] = await page.evaluate(() => document.documentElement.scrollWidth - innerWidth);
      const violations = await page.evaluate(async () => (await axe.run({ resultTypes: ["violations"] })).violations);
      seen.violations.push(...violations.map(({ id, nodes }) => `${device}: ${id} in ${nodes[0].html}`));
      if (pictures) await page.screenshot({ path: path.join(pictures, `${name}-${device}.png`), fullPage: true });
    }
    if (pictures) await page.pdf({ path: path.join(pictures, `${name}.pdf`) });
    await page.close();
  }
} finally {
  await browser.close();
}
console.log(JSON.stringify(found));
