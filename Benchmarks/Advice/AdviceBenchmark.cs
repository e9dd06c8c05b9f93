using System.CommandLine;
using System.Diagnostics;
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
        var request = new Option<string>("--request")
        {
            Description = "For each trip, in the words of ADVICE:REQUEST.",
            DefaultValueFactory = _ => "seconds=30",
        };
        var only = new Option<string[]>("--trip") { Description = "A supply or family, named as in a what-if. Default: every sextupole." };
        var command = new Command("advice", "Advice for each single trip, against a black-box search.") { path, request, only };
        command.SetAction(parsed =>
            Run(Site.Load(parsed.GetRequiredValue(path)), parsed.GetRequiredValue(request), parsed.GetValue(only) ?? []));
        return command;
    }

    private static int Run(Site site, string requestText, string[] only)
    {
        var (runner, request) = (AllStages.RunnerOf(site), AdviceRequest.Parse(site, requestText));
        var design = runner.Complete(runner.Begin(MachineState.Design(site)), runner.Catalogue.MachineStages, CancellationToken.None);
        var supplies = only.Length > 0
            ? only.SelectMany(name => new SettingNames(site).Find(name))
            : site.Inputs.Where(input => input.Kind == InputKind.Sextupole);
        Console.WriteLine(
            $"The healthy ring's smaller side is {Mm(design):F1} mm. Each aperture below is the smaller side, tracked, in mm.");
        Console.WriteLine("| Supply at zero | Before | Advised | Supplies | Steps | Time, s | Processor time, s |");
        Console.WriteLine("|---|---|---|---|---|---|---|");
        var trips = supplies.Select(supply => Advise(runner, design, request, supply))
            .Where(trip => trip.Answer.State != AdviceState.Failed)
            .ToList();

        Console.WriteLine("\n| Supply at zero | Black box | Its steps |\n|---|---|---|");
        var alone = runner with { Tracking = runner.Tracking with { Threads = 1 } };
        var rivals = new AdviceAnswer[trips.Count];
        var oneOnEachCore = new ParallelOptions { MaxDegreeOfParallelism = Environment.ProcessorCount };
        Parallel.For(0, trips.Count, oneOnEachCore, i => rivals[i] = Rival(alone, design, trips[i]));

        AdviceAnswer[] own = [.. trips.Select(trip => trip.Answer)];
        int[] leads = [.. own.Zip(rivals, (ours, theirs) => Math.Sign(Math.Round(Mm(ours.After) - Mm(theirs.After), 3)))];
        Console.WriteLine(
            $"\n{trips.Count} trips on {Environment.ProcessorCount} cores: a median of {own.Select(each => each.Seconds).Median():F1} s, "
            + $"at most {own.Max(each => each.Seconds):F1} s, and {trips.Select(trip => trip.CpuSeconds).Median():F1} s of processor time. "
            + $"Advice is ahead in {leads.Count(lead => lead > 0)}, and behind in {leads.Count(lead => lead < 0)}.");
        var worse = Summarise("Advice", own);
        Summarise("Black box", rivals);
        return worse == 0 ? 0 : 1;
    }

    /// <summary>As <c>aia advise</c> does, on every core.</summary>
    private static Trip Advise(StageRunner runner, View design, AdviceRequest request, Input supply)
    {
        var start = CpuSeconds;
        var answer = new Adviser(runner, TimeProvider.System).Advise(
            request with { Pinned = request.Pinned.Then([Term.Of(supply, 0)]) },
            design,
            runner.Catalogue.MachineStages,
            watch: _ => { },
            CancellationToken.None);
        var trip = new Trip(SettingNames.PvOf(supply), answer, CpuSeconds - start);
        Console.WriteLine(
            $"| {trip.Pv} | {Mm(answer.Before):F1} | {Mm(answer.After):F1} | {answer.Changes.Length} | {answer.Steps} "
            + $"| {answer.Seconds:F1} | {trip.CpuSeconds:F1} |{(answer.State == AdviceState.Advised ? "" : $" {answer.Message}")}");
        return trip;
    }

    /// <summary>It has one core for as long as the advice had them all together, and its confirmation on top.</summary>
    private static AdviceAnswer Rival(StageRunner runner, View design, Trip trip)
    {
        var clock = Stopwatch.StartNew();
        var own = new AdviceCase(runner, trip.Answer.Request, design, runner.Catalogue.MachineStages, CancellationToken.None);
        var (finalists, steps) = BlackBoxSearch.Run(own.Problem!, own.Search!, () => clock.Elapsed.TotalSeconds < trip.CpuSeconds);
        var answer = own.Choose(finalists, CancellationToken.None);
        Console.WriteLine($"| {trip.Pv} | {Mm(answer.After):F1} | {steps} |");
        return answer;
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
            + $"and {withErrors.Median():F2} with fresh errors; median {supplies.Median()} supplies, "
            + $"from {answers.Select(answer => Mm(answer.Before)).Median():F1} "
            + $"to {answers.Select(answer => Mm(answer.After)).Median():F1} mm.");
        return worse;
    }

    private static double Mm(View view) => 1e3 * AdviceAnswer.SmallerSideM(view) ?? 0;

    private sealed record Trip(string Pv, AdviceAnswer Answer, double CpuSeconds);
}
