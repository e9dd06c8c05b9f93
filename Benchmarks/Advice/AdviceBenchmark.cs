using System.CommandLine;
using Aia.Service.Advice;
using Aia.Service.Machine;
using Aia.Service.Pipeline;
using Aia.Service.Sites;
using Aia.Service.Stages;
using Aia.Service.Trials;
using MathNet.Numerics.Statistics;

namespace Aia.Benchmarks.Advice;

/// <summary>
/// Trips each sextupole supply of a site in turn, and sets the advice beside a black-box search with the same processor time.
/// </summary>
internal static class AdviceBenchmark
{
    private static double CpuSeconds => Environment.CpuUsage.TotalTime.TotalSeconds;

    public static Command Create()
    {
        var path = new Argument<string>("SITE");
        var steps = new Option<int>("--steps") { Description = "Of the real search, for each trip.", DefaultValueFactory = _ => 200 };
        var only = new Option<string[]>("--trip") { Description = "A supply or family, named as in a what-if. Default: every sextupole." };
        var command =
            new Command("advice", "Advice for each single trip, against a black-box search, on one thread.") { path, steps, only };
        command.SetAction(parsed => Run(Site.Load(parsed.GetRequiredValue(path)), parsed.GetValue(steps), parsed.GetValue(only) ?? []));
        return command;
    }

    private static int Run(Site site, int steps, string[] only)
    {
        var runner = AllStages.RunnerOf(site);
        runner = runner with { Tracking = runner.Tracking with { Threads = 1 } };
        var design =
            runner.Complete(runner.Begin(MachineState.Design(site)), runner.Catalogue.StagesNamed("tracking"), CancellationToken.None);
        var supplies = only.Length > 0
            ? only.SelectMany(name => new SettingNames(site).Find(name))
            : site.Inputs.Where(input => input.Kind == InputKind.Sextupole);
        Console.WriteLine(
            $"The healthy ring's smaller side is {Mm(design):F1} mm. Each aperture below is the smaller side, tracked, in mm.");
        Console.WriteLine("| Supply at zero | Before | Advised | Supplies | Black box | Its steps | Processor time, s |");
        Console.WriteLine("|---|---|---|---|---|---|---|");
        var trips = supplies.Select(supply => Trip(runner, design, supply, steps)).OfType<Outcome>().ToList();
        Console.WriteLine();
        Console.WriteLine(
            $"{trips.Count} trips, {steps} steps, a median of {trips.Select(trip => trip.Seconds).Median():F1} s for each search.");
        var worse = Summarise("Advice", [.. trips.Select(trip => trip.Own)]);
        Summarise("Black box", [.. trips.Select(trip => trip.Rival)]);
        return worse == 0 ? 0 : 1;
    }

    private static Outcome? Trip(StageRunner runner, View design, Input supply, int steps)
    {
        var request = AdviceRequest.Default(design.Site) with { Pinned = new([Term.Of(supply, 0)]) };
        var trip = new AdviceCase(runner, request, design, [], CancellationToken.None);
        if (trip.Search is not { } search)
        {
            Console.WriteLine($"| {SettingNames.PvOf(supply)} | {trip.Unchanged.Message} |");
            return null;
        }

        var start = CpuSeconds;
        while (search.Steps < steps)
        {
            search.Round(runner.Tracking.Parallelism(CancellationToken.None));
        }

        var seconds = CpuSeconds - start;
        var (finalists, rivalSteps) = BlackBoxSearch.Run(trip.Problem!, search, () => CpuSeconds < start + (2 * seconds));
        var (own, rival) = (trip.Choose(search.Finalists, CancellationToken.None), trip.Choose(finalists, CancellationToken.None));
        var refusal = own.State == AdviceState.Advised ? "" : $" {own.Message}";
        Console.WriteLine(
            $"| {SettingNames.PvOf(supply)} | {Mm(own.Before):F1} | {Mm(own.After):F1} | {own.Changes.Length} "
            + $"| {Mm(rival.After):F1} | {rivalSteps} | {seconds:F1} |{refusal}");
        return new(own, rival, seconds);
    }

    /// <summary>Returns how many were worse than doing nothing.</summary>
    private static int Summarise(string name, AdviceAnswer[] answers)
    {
        double[] gains = [.. answers.Select(answer => Mm(answer.After) / Mm(answer.Before))];
        var withErrors = answers.Select(
            answer => answer.ReachesAfter?.WithErrors.SmallerSideM(0) / answer.ReachesBefore!.WithErrors.SmallerSideM(0) ?? 1);
        var supplies = answers.Select(answer => (double)answer.Changes.Length);
        var worse = gains.Count(gain => gain < 1);
        Console.WriteLine(
            $"{name}: given for {answers.Count(answer => answer.State == AdviceState.Advised)}, worse for {worse}; "
            + $"median gain {gains.Median():F2} times (quartiles {gains.LowerQuartile():F2}, {gains.UpperQuartile():F2}), "
            + $"and {withErrors.Median():F2} with fresh errors; median {supplies.Median()} supplies.");
        return worse;
    }

    private static double Mm(View view) => 1e3 * AdviceAnswer.SmallerSideM(view) ?? 0;

    private sealed record Outcome(AdviceAnswer Own, AdviceAnswer Rival, double Seconds);
}
