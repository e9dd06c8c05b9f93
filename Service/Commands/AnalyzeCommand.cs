using System.CommandLine;
using Aia.Physics.Analysis;
using Aia.Physics.Footprints;
using Aia.Physics.Lattices;
using Aia.Physics.Optics;
using Aia.Service.Machine;
using Aia.Service.Reports;
using Aia.Service.Reports.Analysis;

namespace Aia.Service.Commands;

/// <summary><c>aia analyze</c>: one analysis of a lattice file, or of a site in one state.</summary>
internal static class AnalyzeCommand
{
    public static Command Create()
    {
        var command = new Command(
            "analyze", "Analyse a lattice file, or a site now or at a past time: optics, detuning and dynamic aperture.");
        var subject = new AnalyzeSubject(command);
        var arguments = new AnalyzeArguments(command);
        command.SetAction(async (parsed, cancellation) =>
        {
            var site = subject.LoadSite(parsed);
            var request = arguments.Read(parsed, site?.Options);
            return await Task.Run(RunAsync, cancellation);

            async Task<int> RunAsync()
            {
                var ring = site is null ? subject.ReadLattice(parsed) : await subject.ReadStateAsync(parsed, site, cancellation);
                return Run(ring, request, parsed.InvocationConfiguration, cancellation);
            }
        });
        return command;
    }

    private static int Run(StudiedRing ring, AnalyzeRequest request, InvocationConfiguration console, CancellationToken cancellation)
    {
        var analysis = Analyzer.AnalyzeUntil(ring.Lattice, request.Analysis, cancellation);
        ring = SmallAngleError.Note(ring.Lattice, "--exact-hamiltonian") is { } note ? ring with { Notes = ring.Notes.Add(note) } : ring;
        var beam = WithSiteRf(request.Beam, ring)?.Study(analysis.Lattice, cancellation);
        var study = new Study(analysis)
        {
            Tracking = request.Tracking is { } tracking ? Analyzer.Confirm(analysis, tracking, cancellation) : null,
            Transverse = request.Full ? Analyzer.EstimateTransverse(analysis, request.Tracking ?? new(), cancellation) : null,
            Dispersion = request.Full ? Analyzer.Dispersion(analysis) : null,
            Footprints = request.Footprint is { } footprint ? Footprints(analysis, footprint, cancellation) : [],
            ResonantTerms = request.Full ? ResonantTerms.Of(analysis.OnMomentum) : null,
        };

        var stable = analysis.OnMomentum.Status == MotionStatus.Stable;
        if (request.Json)
        {
            var json = StudyJson.From(study);
            BeamJson.AddTo(json, beam);
            json["notes"] = Json.Array(ring.Notes, text => text);
            if (ring.Judged is var (view, state))
            {
                json["verdict"] = VerdictTables.ToJson(view, state);
            }

            Json.Print(json, console.Output);
        }
        else if (stable)
        {
            TextReport.Write(Describe(ring, request, study, beam), console.Output);
        }
        else if (ring.Judged is var (view, state))
        {
            TextReport.Write(new(ring.Title, [.. VerdictTables.Of(view, state)]), console.Output);
        }

        if (!stable)
        {
            console.Error.WriteLine($"aia: {ring.Source}: {analysis.OnMomentum.Message}");
            return ExitCode.Failed;
        }

        if (request.Files.Any)
        {
            var figures = StudyFigures.From(study, request.Tracking, cancellation).AddRange(BeamCharts.Figures(beam));
            request.Files.Save(Describe(ring, request, study, beam) with { Figures = figures }, console.Error);
        }

        if (beam?.Beam.Message is { } notStored)
        {
            console.Error.WriteLine($"aia: {ring.Source}: {notStored}");
            return ExitCode.Failed;
        }

        return ExitCode.Done;
    }

    /// <summary>What the options leave open of the RF is the site's, with the voltage of its state.</summary>
    private static BeamRequest? WithSiteRf(BeamRequest? request, StudiedRing ring)
    {
        if (request is null || ring.Judged is not var (view, _))
        {
            return request;
        }

        var own = view.Site.Beam.Rf;
        var rf = own with
        {
            VoltageV = request.Rf.VoltageV ?? (1e6 * new BeamReadings(view.Site, view.Result.State).VoltageMV.Value),
            HarmonicNumber = request.Rf.HarmonicNumber ?? own.HarmonicNumber,
            Cavity = request.Rf.Cavity ?? own.Cavity,
        };
        return request with { Rf = rf };
    }

    private static ImmutableArray<Footprint?> Footprints(RingAnalysis analysis, FootprintOptions options, CancellationToken cancellation) =>
        [.. analysis.Momenta.Select(momentum => FootprintAnalyzer.Analyze(momentum, options, new() { CancellationToken = cancellation }))];

    private static Report Describe(StudiedRing ring, AnalyzeRequest request, Study study, BeamStudy? beam)
    {
        var lattice = study.Analysis.Lattice;
        string?[] model =
        [
            lattice.Elements.All(element => element.Hamiltonian == Hamiltonian.Exact) ? "exact Hamiltonian" : null,
            lattice.Elements.Any(element => element.Entrance.QuadrupoleFringe) ? "quadrupole fringes" : null,
            request.Tracking is { PhysicalApertures: true } ? "physical apertures" : null,
        ];
        return new(
            ring.Title,
            [
                .. ring.Judged is var (view, state) ? VerdictTables.Of(view, state) : [VerdictTables.Of(study)],
                new("Ring", [],
                [
                    ["Circumference", $"{lattice.CircumferenceM:F4} m, in {lattice.Elements.Length} elements"],
                    ["Energy", lattice.EnergyGeV is { } energy ? $"{energy:G6} GeV" : "not stated"],
                    ["Model", string.Join(", ", model.OfType<string>().Prepend(beam is null ? "4-D" : "4-D, and 6-D for the beam"))],
                ]),
                .. StudyTables.From(study),
                .. BeamTables.From(beam),
                new("What the reader approximated or ignored", [], [.. ring.Notes.Select(note => ImmutableArray.Create(note))]),
            ]);
    }
}
