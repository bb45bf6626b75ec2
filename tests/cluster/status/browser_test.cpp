// The page in Chromium, and the metrics in promtool.
#include "tests/cluster/status/browser.h"

#include "tests/cluster/status/watched_cluster.h"

namespace ckpt::tests {
namespace {

const std::string markup =
    R"(</title></svg>"'><img class=evil src=x onerror=document.title=1><script class=evil>hacked=1</script>&amp;<!--{0}%41#?\)";

TEST(Browser, ShowsAJobNameFullOfMarkupAsTextOnEveryPage) {
    const WatchedCluster cluster(3);
    const Stepper stepper(cluster);
    stepper.hold("before-3");
    cluster.json({"run", "--detach", "--job", markup, "--", Stepper::program(), "3"});
    kill_process(stepper.reach("before-3"));
    stepper.reach("before-3");
    const std::string url = cluster.page_url();
    await("the job to show", [&] { return holds(cluster.fetch("/").body, "1 restart"); });

    Browser browser(url);
    const auto expect_unharmed = [&] {
        EXPECT_EQ(browser.evaluate("document.querySelectorAll('.evil').length + typeof hacked"), "0undefined");
        EXPECT_TRUE(holds(browser.evaluate("document.querySelector('main').textContent"), markup));
        EXPECT_EQ(browser.evaluate("document.documentElement.scrollWidth <= innerWidth"), "true");
    };
    expect_unharmed();
    EXPECT_EQ(browser.evaluate("document.querySelector('.job h3 a').textContent"), markup);
    EXPECT_EQ(browser.evaluate("['.node.idle', '.week i', '.timeline .commit', '.timeline .restart'].map(s => "
                               "document.querySelectorAll(s).length > 0)"),
              "true,true,true,true");
    EXPECT_EQ(browser.evaluate("getComputedStyle(document.querySelector('.nodes')).display"), "grid");

    browser.evaluate("document.querySelector('.job h3 a').click()");
    browser.await_true("location.pathname == '/job' && document.readyState == 'complete'");
    expect_unharmed();
    EXPECT_EQ(browser.evaluate("document.querySelector('h1').textContent"), markup);
    EXPECT_TRUE(browser.evaluate("document.title").starts_with(markup));
    EXPECT_EQ(browser.evaluate("new Set([...document.querySelectorAll('.fragment')].map(a => a.href)).size"), "3");

    browser.evaluate("document.querySelector('.fragment').click()");
    browser.await_true("location.pathname == '/node' && document.readyState == 'complete'");
    expect_unharmed();

    const std::string transcript = browser.transcript();
    EXPECT_FALSE(holds(transcript, "Log.entryAdded")) << "the browser has complained";
    EXPECT_EQ(occurrences(transcript, R"("url":"http)"), occurrences(transcript, R"("url":")" + url));

    // Even markup that did get in could not run.
    browser.evaluate("document.body.append(Object.assign(document.createElement('script'), {text: 'hacked = 1'}))");
    EXPECT_EQ(browser.evaluate("typeof hacked"), "undefined");
    await("the browser to say why", [&] { return holds(browser.transcript(), "Log.entryAdded"); });
}

TEST(Browser, KeepsThePageCurrentAndSaysWhenItCannot) {
    const WatchedCluster cluster(2);
    cluster.put("job", "bytes", "replica:2");
    Browser browser(cluster.page_url());
    browser.await_true("document.querySelector('h1').textContent.endsWith('any one node can be lost.')");
    cluster.kill("node-0");
    browser.await_true("document.querySelector('h1').textContent.startsWith('AT RISK')");
    EXPECT_EQ(browser.evaluate("document.querySelector('#stale').checkVisibility()"), "false");
    cluster.kill("manager");
    browser.await_true("document.querySelector('#stale').checkVisibility()");
}

TEST(Promtool, AcceptsTheMetricsWithHostileNames) {
    const WatchedCluster cluster(3);
    for (const std::string& job : Words{markup, "line\nbreak\xff\\", "line\\x0abreak\xff\\"}) cluster.put(job, "bytes");
    cluster.kill("node-0");
    std::string metrics;
    await("the jobs to show", [&] {
        metrics = cluster.fetch("/metrics").body;
        return occurrences(metrics, "\nckpt_job_can_lose_nodes{") == 3;
    });
    EXPECT_TRUE(holds(metrics, "ckpt_events_total{kind=\"save.committed\"} 3\n"));
    EXPECT_TRUE(exits(cluster.spawn({"promtool", "check", "metrics"}, metrics).finish(), 0));
    EXPECT_FALSE(exits(cluster.spawn({"promtool", "check", "metrics"}, metrics + "bad{a=\"\n").finish(), 0));
}

}  // namespace
}  // namespace ckpt::tests
