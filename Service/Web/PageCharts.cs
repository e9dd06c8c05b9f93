using Aia.Physics.Analysis;
using Aia.Physics.Confirmation;
using Aia.Service.Machine;
using Aia.Service.Pipeline;
using Aia.Service.Reports;
using Aia.Service.Reports.Analysis;
using Aia.Service.Reports.Charts;
using Aia.Service.Stages;

namespace Aia.Service.Web;

/// <summary>The charts and tables of the physicists' view.</summary>
internal static class PageCharts
{
    /// <summary>A browser draws each point as an element of its own.</summary>
    private const int TurnsShown = 128;

    private static readonly Layout[] Layouts =
    [
        new("tori", "Tori and tracking", TrackingStage.Stage, Tori)
        {
            Help = "Horizontal phase space. Tracked particles that stay on the invariant's closed curves are safe.",
            IsOutline = trace => trace.Label == "Outermost",
        },
        new("xy", "x–y aperture and frequency map", AcceptanceStage.Stage, (_, study) => ApertureCharts.FrequencyMap(study))
        {
            Help = "Launch points that survive. Blue is regular motion; yellow is chaotic, and soon lost.",
            IsOutline = trace => trace.Ink == Ink.Tracked,
        },
        new("momentum", "Aperture against momentum", TrackingStage.Stage, (_, study) => ApertureCharts.AgainstMomentum(study))
        {
            Help = "The aperture off momentum sets the lifetime. The crosses are the momentum aperture in 4-D, without RF.",
            IsOutline = trace => trace.Label == "Estimate",
        },
        new("detuning", "Detuning", TrackingStage.Stage, Detuning)
        {
            Help = "The horizontal tune at each amplitude. A flat step or a growing spread marks a resonance.",
            IsOutline = trace => trace.Ink == Ink.Model,
        },
        new("footprint", "Tune footprint", AcceptanceStage.Stage, (_, study) => ApertureCharts.Footprint(study))
        {
            Help = "The tunes of particles across the aperture. Lines are resonances: low orders are the most harmful.",
        },
        new("tuneDiagram", "Footprint from the invariants", FootprintStage.Stage, (view, _) =>
            FootprintCharts.TuneDiagram(FootprintStage.Stage.In(view)))
        {
            Help = "The core of the footprint, where the invariants give both tunes without tracking.",
            Remark = view => FootprintStage.Stage.In(view)?.Message,
        },
        OfFootprint("verticalDetuning", FootprintCharts.VerticalDetuning, "The vertical tune at each vertical amplitude."),
        OfFootprint("crossInX", FootprintCharts.CrossDetuningInX, "How a horizontal oscillation moves the vertical tune."),
        OfFootprint("crossInY", FootprintCharts.CrossDetuningInY, "How a vertical oscillation moves the horizontal tune."),
        new("beta", "β functions", OpticsStage.Stage, (view, _) => OpticsReport.Beta(view))
        {
            Help = "The beam is largest, and an error does most, where β is large. Drag to zoom.",
        },
        new("beat", "β-beat against the reference", OpticsStage.Stage, (view, _) => OpticsReport.Beat(view))
        {
            Help = "A focusing error sends a wave round the ring, which has a kink where the error is.",
        },
        new("phase", "Phase against the reference", OpticsStage.Stage, (view, _) => OpticsReport.PhaseChange(view))
        {
            Help = "A step shows where the focusing has changed. The whole rise is 2π times the tune shift.",
        },
        new("dispersion", "Dispersion", OpticsStage.Stage, (view, _) => OpticsReport.Dispersion(view))
        {
            Help = "The orbit's shift for each unit of δ. Any in y comes from coupling or a vertical orbit.",
        },
        new("orbit", "Orbit", FirstStage.Group, (view, _) => Orbit(view.Result))
        {
            Help = "The model is fitted to the BPMs. Where they differ, trust its other numbers less.",
        },
        new("acceptance", "Local momentum aperture", LifetimeStage.Stage, (view, _) =>
            BeamStudies.Of(view) is { Lifetime: { } lifetime } beam
                ? BeamCharts.Acceptance(lifetime.Acceptance, beam.Beam.Bucket?.Acceptance)
                : null)
        {
            Help = "The largest sudden change of momentum that a particle survives. Its dips cost lifetime.",
            IsOutline = trace => trace.Ink == Ink.Tracked,
        },
        new("survival", "Injected beam that survives", InjectionStage.Stage, (view, _) =>
            InjectionStage.Stage.In(view)?.Result is { } result ? BeamCharts.Survival(result, view.Site.Options.Injection.Turns) : null)
        {
            Help = "A loss in the first turns is a wall or too small an aperture; a slow one is a resonance.",
            IsOutline = _ => true,
        },
        new("losses", "Where injected particles are lost", InjectionStage.Stage, (view, _) =>
            InjectionStage.Stage.In(view)?.Result is { } result ? BeamCharts.Losses(result, view.Site.Lattice.CircumferenceM) : null)
        {
            Help = "Compare the places with the loss monitors.",
        },
    ];

    /// <summary>Those whose stages the site has.</summary>
    public static IEnumerable<PageChart> From(View view)
    {
        // Waiting a moment for a result's tracking keeps the tracked points from flickering.
        var tracked = TrackingStage.Stage.ResultIn(view);
        var isWaiting = tracked?.Tune is not null && view.Result.Tune is not null && !view.Late.Contains(TrackingStage.Stage);
        var study = view.Result.IsValid ? ViewJson.StudyOf(view, isWaiting ? tracked! : view.Result) : null;
        var before = view.Reference is { } reference ? ViewJson.StudyOf(reference.View, reference.Result) : null;
        return Layouts.Where(layout => layout.Source is not Stage stage || view.Catalogue.Stages.Contains(stage)).Select(Draw);

        PageChart Draw(Layout layout)
        {
            var note = study is null ? $"No result: {view.Status.Word()}" : layout.Source.IsBehind(view) ? "Being computed" : "No result";
            var old = layout.IsOutline is null || before is null ? null : layout.Draw(view.Reference!.View, before);
            var chart = (study is null ? null : layout.Draw(view, study)) ?? new(layout.Title, old?.XLabel ?? "", old?.YLabel ?? "", []);
            chart = chart with
            {
                Title = study is not null && layout.Source.IsBehind(view) ? $"{chart.Title} (updating)" : chart.Title,
                Note = chart.Note ?? (chart.Traces.Any(trace => trace.Y.Any(double.IsFinite)) ? null : note),
            };
            var help = layout.Remark?.Invoke(view) is { } remark ? $"{layout.Help} {Shown.Sentence(remark)}" : layout.Help;
            return new(layout.Id, layout.IsOutline is null ? chart : chart.Over(old, layout.IsOutline), help);
        }
    }

    public static IEnumerable<ReportTable> Tables(View view) => view.Result is not { IsValid: true, Analysis: { } analysis } ? [] :
        new[]
        {
            DeviceReport.ToTable(analysis),
            ResonantTermsStage.Stage.In(view) is { } terms ? Dated(FootprintTables.Terms(terms), ResonantTermsStage.Stage, view) : null,
            FootprintStage.Stage.In(view) is { } footprint
                ? Dated(FootprintTables.Crossings(footprint, "Resonances that the footprint crosses"), FootprintStage.Stage, view)
                : null,
            Remarks(view),
        }.OfType<ReportTable>();

    private static ReportTable Dated(ReportTable table, Stage source, View view) =>
        source.IsBehind(view) ? table with { Title = $"{table.Title} (updating)" } : table;

    /// <summary>Whatever the machine's stages publish as a word or a short text, and not as a number.</summary>
    private static ReportTable Remarks(View view) => new("Limits and remarks", [],
    [
        .. from pv in view.Catalogue.Pvs
           where pv is { Group.DescribesMachine: true, IsVerdict: false } && (pv.IsText || !pv.States.IsEmpty)
           let value = pv.Read(view)
           let text = value is not { } known ? "" : pv.IsText ? known.Text : pv.States[(int)known.Number]
           where text.Length > 0
           select ImmutableArray.Create(pv.Description, pv.Group.IsBehind(view) ? $"{text} (updating)" : text),
    ]);

    private static Layout OfFootprint(string id, Func<Physics.Footprints.Footprint?, Chart> draw, string help) =>
        new(id, draw(null).Title, FootprintStage.Stage, (view, _) => draw(FootprintStage.Stage.In(view)))
        {
            Help = help,
            IsOutline = trace => trace.Ink == Ink.Model,
        };

    private static Chart Detuning(View view, Study study) =>
        TorusCharts.Detuning("Detuning", study.Analysis.OnMomentum, study.Tracking?.OnMomentum, withSpread: true);

    /// <summary>The first stage keeps no contours, which only an open page needs.</summary>
    private static Chart Tori(View view, Study study)
    {
        var analysis = Analyzer.Analyze(study.Analysis.Lattice, study.Analysis.Options with { Momenta = [], KeepContours = true });
        var particles = study.Tracking?.OnMomentum is { } all
            ? all with { PoincareSections = [.. all.PoincareSections.Select(Short)] }
            : null;
        return TorusCharts.Tori("Tori and tracking", analysis.OnMomentum, particles);

        static PoincareSection Short(PoincareSection section) => section with { Points = [.. section.Points.Take(TurnsShown)] };
    }

    private static Chart Orbit(Result result)
    {
        var fit = result.Ring?.Orbit;
        var bpms = fit?.Bpms ?? [.. result.Analysis!.Orbit.Select(monitor =>
            new BpmReport(monitor.Name, monitor.SM, double.NaN, double.NaN, monitor.XM, monitor.YM, Dropped: false))];
        var title = fit is null
            ? "Model orbit (no BPMs fitted)"
            : $"Orbit: {(fit.Held ? "held fit, " : "")}model to BPMs {fit.ResidualRmsM * 1e6:0.0#} µm rms";
        ImmutableArray<Trace> traces =
        [
            Trace.Of("Model x", Mark.ThinLine, Ink.Model, bpms.Select(bpm => (bpm.SM, bpm.ModelXM * 1e3))),
            Trace.Of("Model y", Mark.ThinLine, Ink.Tracked, bpms.Select(bpm => (bpm.SM, bpm.ModelYM * 1e3))),
            Trace.Of("BPM x", Mark.Markers, Ink.Model, bpms.Select(bpm => (bpm.SM, bpm.MeasuredXM * 1e3))),
            Trace.Of("BPM y", Mark.Markers, Ink.Tracked, bpms.Select(bpm => (bpm.SM, bpm.MeasuredYM * 1e3))),
            Trace.Of("Left out", Mark.Crosses, Ink.Plain, bpms.Where(bpm => bpm.Dropped).Select(bpm => (bpm.SM, Worse(bpm) * 1e3))),
        ];
        var range = Interval.Around(traces.SelectMany(trace => trace.Y), leastSpan: 0.02);
        return new(title, "s (m)", "Position (mm)", traces) { YRange = range };

        static double Worse(BpmReport bpm) =>
            Math.Abs(bpm.MeasuredXM - bpm.ModelXM) > Math.Abs(bpm.MeasuredYM - bpm.ModelYM) ? bpm.MeasuredXM
            : double.IsNaN(bpm.MeasuredXM + bpm.MeasuredYM) ? 0
            : bpm.MeasuredYM;
    }

    /// <param name="Id">Of its element in the page.</param>
    /// <param name="Title">For when there is nothing to draw.</param>
    /// <param name="Source">The slowest stage that it draws on.</param>
    /// <param name="Draw">For a valid state, or for the reference. Null where there is nothing to draw.</param>
    private sealed record Layout(string Id, string Title, QuantityGroup Source, Func<View, Study, Chart?> Draw)
    {
        public required string Help { get; init; }

        /// <summary>Which of the reference's traces are drawn. Null leaves out its scale too.</summary>
        public Func<Trace, bool>? IsOutline { get; init; }

        public Func<View, string?>? Remark { get; init; }
    }
}
