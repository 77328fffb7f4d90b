package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/papal-go/papal/internal/testkit"
)

// probe sorts a table both ways, and then writes what it sees over the page.
const probe = `<script>addEventListener("load", () => {
	const table = document.querySelector(".sortable"), head = [...table.tHead.rows[0].cells].find(c => c.textContent === "particles");
	const sorted = () => { head.firstChild.click(); return [...table.tBodies[0].rows].map(r => r.cells[head.cellIndex].textContent).join(" "); };
	const root = document.documentElement, images = [...document.images];
	document.body.textContent = ["up " + sorted(), "down " + sorted(), "drawn " + (images.length > 0 && images.every(i => i.naturalWidth > 0)),
		"fits " + (root.scrollWidth <= root.clientWidth), "bold " + document.querySelectorAll("b").length, "claims " + (document.querySelectorAll("#claims .holds").length > 0)].join("; ");
})</script>`

func TestReportInChromium(t *testing.T) {
	testkit.Slow(t)
	chromium, err := exec.LookPath("chromium")
	if err != nil {
		t.Skip("chromium is not installed")
	}
	t.Chdir(t.TempDir())
	sweep := "question = '<b>why</b>'\ngames = ['parrilo-2.1']\nsolvers = ['best-of-n']\n[axes]\nparticles = [20, " +
		"100, 3]\n"
	if err := os.WriteFile("a.toml", []byte(sweep), 0o666); err != nil {
		t.Fatal(err)
	}
	for _, command := range []string{"sweep a.toml", "run gan --quick", "report results"} {
		if out, err := exec.Command("papal", strings.Fields(command)...).CombinedOutput(); err != nil {
			t.Fatalf("%s: %v\n%s", command, err, out)
		}
	}
	page := string(testkit.Must(os.ReadFile("results/index.html")))
	if outside := regexp.MustCompile(`(src|href)="[^d#]`).FindString(page); outside != "" {
		t.Errorf("the page refers to something outside it: %s", outside)
	}
	err = os.WriteFile("probed.html",
		[]byte(page+strings.Replace(probe, ".sortable", "section:last-of-type .sortable", 1)), 0o666)
	if err != nil {
		t.Fatal(err)
	}
	for _, size := range []string{"1280,900", "390,800"} {
		flags := strings.Fields(
			"--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking " +
				"--disable-component-update --disable-sync --dump-dom",
		)
		if os.Getuid() == 0 {
			flags = append(flags, "--no-sandbox") // Chromium's sandbox does not start as root
		}
		profile := testkit.Must(os.MkdirTemp("", "papal-chromium"))
		defer os.RemoveAll(profile)
		seen, err := exec.Command(chromium, append(flags, "--user-data-dir="+profile, "--window-size="+size, "file://"+testkit.Must(filepath.Abs("probed.html")))...).
			Output()
		want := "up 3 20 100; down 100 20 3; drawn true; fits true; bold 0; claims true"
		if err != nil || !strings.Contains(string(seen), want) {
			t.Errorf("at %s, with the error %v, the page ends in\n%s\nwant %s", size, err,
				seen[max(0, len(seen)-300):], want)
		}
	}
}
