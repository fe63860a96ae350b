//! One scrape's `metrics` recorder, and the Prometheus text that it is rendered to.

use std::fmt::Display;

use metrics::{Key, Label, counter, describe_counter, describe_gauge, gauge, with_local_recorder};
use metrics_exporter_prometheus::formatting::{
    write_help_line, write_metric_line, write_type_line,
};
use metrics_exporter_prometheus::{LabelSet, PrometheusBuilder, PrometheusRecorder};

use super::histogram::DurationHistogram;

/// The labels of one series.
pub type SeriesLabels = Vec<Label>;

/// A metric's series, as one type, so that the recorder's macros are not compiled for each metric.
type Series<'a, T> = &'a mut dyn Iterator<Item = (SeriesLabels, T)>;

/// Copies the names and the values of some labels.
pub fn labels<'a>(pairs: impl IntoIterator<Item = (&'static str, &'a str)>) -> SeriesLabels {
    pairs.into_iter().map(|(name, value)| Label::new(name, value.to_owned())).collect()
}

/// The metrics of one scrape. Each method publishes one metric, with all its series.
///
/// A recorder has no way to take a counter with a fraction, and takes a histogram only as single
/// samples, of which the relay keeps none. Those two kinds go straight to the exporter's formatter.
pub struct MetricsPage {
    recorder: PrometheusRecorder,
    /// The text of each metric that the recorder cannot take.
    formatted: Vec<String>,
}

impl MetricsPage {
    pub fn new() -> Self {
        Self { recorder: PrometheusBuilder::new().build_recorder(), formatted: Vec::new() }
    }

    pub fn counter(
        &mut self,
        name: &'static str,
        help: &'static str,
        series: impl IntoIterator<Item = (SeriesLabels, u64)>,
    ) {
        self.record_counter(name, help, &mut series.into_iter());
    }

    pub fn gauge(
        &mut self,
        name: &'static str,
        help: &'static str,
        series: impl IntoIterator<Item = (SeriesLabels, impl Into<f64>)>,
    ) {
        self.record_gauge(
            name,
            help,
            &mut series.into_iter().map(|(it, value)| (it, value.into())),
        );
    }

    pub fn fractional_counter(
        &mut self,
        name: &'static str,
        help: &'static str,
        series: impl IntoIterator<Item = (SeriesLabels, f64)>,
    ) {
        let mut text = heading(name, "counter", help);
        for (labels, value) in series {
            write_sample(&mut text, name, None, &labels, value);
        }
        self.formatted.push(text);
    }

    pub fn histogram<'a>(
        &mut self,
        name: &'static str,
        help: &'static str,
        series: impl IntoIterator<Item = (SeriesLabels, &'a DurationHistogram)>,
    ) {
        let mut text = heading(name, "histogram", help);
        for (labels, histogram) in series {
            let finite = histogram.buckets().map(|(bound, count)| (bound.to_string(), count));
            for (bound, count) in finite.chain([("+Inf".into(), histogram.count())]) {
                let labels = [&labels[..], &[Label::new("le", bound)]].concat();
                write_sample(&mut text, name, Some("bucket"), &labels, count);
            }
            write_sample(&mut text, name, Some("sum"), &labels, histogram.sum_seconds());
            write_sample(&mut text, name, Some("count"), &labels, histogram.count());
        }
        self.formatted.push(text);
    }

    fn record_counter(&self, name: &'static str, help: &'static str, series: Series<u64>) {
        with_local_recorder(&self.recorder, || {
            describe_counter!(name, help);
            series.for_each(|(labels, count)| counter!(name, labels).absolute(count));
        });
    }

    fn record_gauge(&self, name: &'static str, help: &'static str, series: Series<f64>) {
        with_local_recorder(&self.recorder, || {
            describe_gauge!(name, help);
            series.for_each(|(labels, value)| gauge!(name, labels).set(value));
        });
    }

    /// The page in Prometheus's text format. The exporter's order changes with each scrape, so the
    /// metrics and their series are sorted, for whoever reads a page or compares two.
    pub fn render(self) -> String {
        let rendered = self.recorder.handle().render();
        let mut metrics = self.formatted;
        metrics.extend(rendered.split_terminator("\n\n").map(|metric| {
            // `# HELP` sorts before `# TYPE`, and both sort before any metric's name.
            let mut lines: Vec<_> = metric.lines().collect();
            lines.sort_unstable();
            lines.join("\n") + "\n"
        }));
        metrics.sort_unstable();
        metrics.concat()
    }
}

fn heading(name: &str, kind: &str, help: &str) -> String {
    let mut text = String::new();
    write_help_line(&mut text, name, None, None, help);
    write_type_line(&mut text, name, None, None, kind);
    text
}

fn write_sample(
    text: &mut String,
    name: &'static str,
    suffix: Option<&'static str>,
    labels: &[Label],
    value: impl Display,
) {
    let key = Key::from_parts(name, labels.to_vec());
    let labels = LabelSet::from_key_and_global(&key, &Default::default());
    write_metric_line::<&str, _>(text, name, suffix, &labels, None, value, None);
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;

    #[test]
    fn each_kind_of_metric_is_written_in_the_text_format_and_in_order() {
        let peer = |name| labels([("peer", name)]);
        let mut delays = DurationHistogram::from_micros(&[250_000, 1_000_000]);
        delays.record_many(Duration::from_millis(250), 2);
        delays.record_many(Duration::from_millis(500), 1);
        delays.record_many(Duration::from_secs(2), 4_000_000_000);

        let mut page = MetricsPage::new();
        page.gauge("d", "A gauge.", [(labels([]), true)]);
        page.histogram("c_seconds", "A histogram.", [(peer("x"), &delays)]);
        page.fractional_counter("b_total", "A fraction.", [(labels([]), 0.25)]);
        page.counter("a_total", "A counter.", [(peer("z"), u64::MAX), (peer("a\"\n\nb"), 0)]);
        assert_eq!(
            page.render(),
            r#"# HELP a_total A counter.
# TYPE a_total counter
a_total{peer="a\"\n\nb"} 0
a_total{peer="z"} 18446744073709551615
# HELP b_total A fraction.
# TYPE b_total counter
b_total 0.25
# HELP c_seconds A histogram.
# TYPE c_seconds histogram
c_seconds_bucket{peer="x",le="0.25"} 2
c_seconds_bucket{peer="x",le="1"} 3
c_seconds_bucket{peer="x",le="+Inf"} 4000000003
c_seconds_sum{peer="x"} 8000000001
c_seconds_count{peer="x"} 4000000003
# HELP d A gauge.
# TYPE d gauge
d 1
"#
        );
    }
}
