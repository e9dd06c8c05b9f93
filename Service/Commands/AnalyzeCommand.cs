using System.CommandLine;
using Aia.Physics.Analysis;
using Aia.Physics.Footprints;
using Aia.Physics.Formats;
using Aia.Physics.Optics;
using Aia.Service.Reports;
using Aia.Service.Reports.Analysis;

namespace Aia.Service.Commands;

/// <summary><c>aia analyze</c>: one analysis of a lattice file, offline.</summary>
internal static class AnalyzeCommand
{
    public static Command Create()
    {
        var command = new Command("analyze", "Analyse a lattice file: optics, detuning and dynamic aperture, from the invariant and by tracking.");
        var arguments = new AnalyzeArguments(command);
        command.SetAction((parsed, cancellation) => Task.Run(() => Run(arguments.Read(parsed), parsed.InvocationConfiguration, cancellation), cancellation));
        return command;
    }

    private static int Run(AnalyzeRequest request, InvocationConfiguration console, CancellationToken cancellation)
    {
        var file = LatticeFile.Read(request.Path, request.File);
        var lattice = request.QuadrupoleFringes ? file.Lattice.WithQuadrupoleFringes() : file.Lattice;
        var analysis = Analyzer.AnalyzeUntil(request.ExactHamiltonian ? lattice.WithExactHamiltonian() : lattice, request.Analysis, cancellation);
        var notes = SmallAngleError.Note(analysis.Lattice, "--exact-hamiltonian") is { } note ? file.Notes.Add(note) : file.Notes;
        var beam = request.Beam?.Study(analysis.Lattice, cancellation);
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
            json["notes"] = Json.Array(notes, text => text);
            Json.Print(json, console.Output);
        }
        else if (stable)
        {
            TextReport.Write(Describe(request, notes, study, beam), console.Output);
        }

        if (!stable)
        {
            console.Error.WriteLine($"aia: {request.Path}: {analysis.OnMomentum.Message}");
            return ExitCode.Failed;
        }

        if (request.Files.Any)
        {
            var figures = StudyFigures.From(study, request.Tracking, cancellation).AddRange(BeamCharts.Figures(beam));
            request.Files.Save(Describe(request, notes, study, beam) with { Figures = figures }, console.Error);
        }

        if (beam?.Beam.Message is { } notStored)
        {
            console.Error.WriteLine($"aia: {request.Path}: {notStored}");
            return ExitCode.Failed;
        }

        return ExitCode.Done;
    }

    private static ImmutableArray<Footprint?> Footprints(RingAnalysis analysis, FootprintOptions options, CancellationToken cancellation) =>
        [.. analysis.Momenta.Select(momentum => FootprintAnalyzer.Analyze(momentum, options, new() { CancellationToken = cancellation }))];

    private static Report Describe(AnalyzeRequest request, ImmutableArray<string> notes, Study study, BeamStudy? beam)
    {
        var lattice = study.Analysis.Lattice;
        string?[] model =
        [
            request.ExactHamiltonian ? "exact Hamiltonian" : null,
            request.QuadrupoleFringes ? "quadrupole fringes" : null,
            request.Tracking is { PhysicalApertures: true } ? "physical apertures" : null,
        ];
        return new(
            $"{Path.GetFileName(request.Path)}: {lattice.Name}",
            [
                new("Ring", [],
                [
                    ["Circumference", $"{lattice.CircumferenceM:F4} m, in {lattice.Elements.Length} elements"],
                    ["Energy", lattice.EnergyGeV is { } energy ? $"{energy:G6} GeV" : "not stated"],
                    ["Model", string.Join(", ", model.OfType<string>().Prepend(beam is null ? "4-D" : "4-D, and 6-D for the beam"))],
                ]),
                .. StudyTables.From(study),
                .. BeamTables.From(beam),
                new("What the reader approximated or ignored", [], [.. notes.Select(note => ImmutableArray.Create(note))]),
            ]);
    }
}
