using Aia.Epics.ChannelAccess;
using Aia.Physics.Files;
using Aia.Service.Advice;
using Aia.Service.Pipeline;
using Aia.Service.Sites;
using Aia.Service.Trials;
using static Aia.Service.Pipeline.Quantity;

namespace Aia.Service.Stages;

/// <summary>Searches, on request, for settings that would enlarge the aperture. The answer stands until the next request.</summary>
internal static class AdviceStage
{
    /// <summary>A search ends many rounds a second, and each report is posted to every client.</summary>
    private const double SecondsBetweenReports = 0.5;

    /// <summary>Room for a value and its separators.</summary>
    private const int BytesPerValue = 28;

    public static Stage<AdviceAnswer> Stage { get; } = new("advice", "Advice")
    {
        Kind = StageKind.OnRequest,
        Compute = Compute,
        IsOutdated = IsOutdated,
        Mirror = new("ADVICE", "Advised", view => Final(view)?.After),
        Counter = "ADVICE:SEQ",
        Quantities = Quantities,
    };

    public static IEnumerable<Quantity> Controls =>
    [
        Button("ADVICE:START", "Write 1 to search for advice", "Start", requests =>
            Ask(requests, AdviceRequest.Default(requests.View.Site))),
        Text("ADVICE:REQUEST", "Write options to search with them", _ => null, WhatIfRequest.MaxLength) with { Write = Ask },
        Button("ADVICE:CANCEL", "Write 1 to cancel or clear the advice", "Cancel", Cancel),
    ];

    /// <exception cref="InputException">The request names something wrong, or the machine's state is not known.</exception>
    public static void Ask(IRequests requests, AdviceRequest request)
    {
        var view = requests.View;
        if (view.Status.IsBlind())
        {
            throw new InputException($"there is no state to give advice for: {view.Message}");
        }

        requests.Ask(Stage, request.Checked(view.Site));
    }

    public static void Cancel(IRequests requests) => requests.Ask(Stage, null);

    public static AdviceState StateIn(View view) =>
        view.Answers.GetValueOrDefault(Stage)?.Failure is not null ? AdviceState.Failed : Stage.In(view)?.State ?? AdviceState.Idle;

    public static string MessageIn(View view) =>
        view.Answers.GetValueOrDefault(Stage)?.Failure is { } failure ? $"The search failed: {failure.Message}"
        : Stage.In(view) is not { } answer ? "No request."
        : (IsOutdated(view) ? "The machine has changed since this was asked. " : "")
            + answer.Message
            + (answer.Request.Pinned.IsEmpty ? "" : $" This assumes {answer.Request.Pinned}.");

    /// <summary>
    /// Whether a setting has moved since the advice was asked for. Those of the orbit feedback do all the time, and do not count.
    /// </summary>
    public static bool IsOutdated(View view) =>
        Stage.In(view) is not null && Stage.ResultIn(view) is { } asked && view.Site.Inputs.Any(input =>
            input is { IsSetting: true, Kind: not (InputKind.Corrector or InputKind.RfFrequency) }
            && input.Moved(asked.State[input.Index], view.Result.State[input.Index]));

    private static AdviceAnswer? Final(View view) => Stage.In(view) is { IsFinal: true } answer ? answer : null;

    private static void Ask(IRequests requests, PvValue text) => Ask(requests, AdviceRequest.Parse(requests.View.Site, text.Text));

    private static IEnumerable<Quantity> Quantities(Site site)
    {
        var capacity = 1 + site.Inputs.Where(input => KnobSet.CanBeKnob(site, input))
            .Sum(input => SettingNames.PvOf(input).Length + BytesPerValue);
        return
        [
            Choice("ADVICE:STATE", "Where the request for advice stands", AdviceAnswer.StateLabels, view => (int)StateIn(view)) with
            {
                SharesAlarm = false,
            },
            Text("ADVICE:MESSAGE", "The advice, in a sentence", MessageIn),
            Number("ADVICE:PROGRESS", "Share of the search that is done", "%", 0, view => 100 * Stage.In(view)?.Progress ?? 0) with
            {
                SharesAlarm = false,
            },
            Count("ADVICE:STEPS", "Settings that have been tried", view => Stage.In(view)?.Steps),
            Text(
                "ADVICE:TIME",
                "The time of its state, in UTC",
                view => Stage.In(view)?.Before.Result.State.Time.UtcDateTime.ToString("O"),
                64),
            Choice("ADVICE:OUTDATED", "Whether a setting has moved since", ["NO", "YES"], view => Convert.ToInt32(IsOutdated(view))),
            Before("PLUS", "+x"),
            Before("MINUS", "-x"),
            Number("ADVICE:GAIN", "Gain of the tracked smaller side", "%", 0, view => Final(view)?.GainPercent),
            Count("ADVICE:COUNT", "Supplies to change", view => Final(view)?.Changes.Length),
            Text("ADVICE:SETTINGS", "The advice as PV=VALUE pairs", Settings, Math.Max(2, capacity)) with { SharesAlarm = true },
        ];

        static Quantity Before(string side, string towards) =>
            Number($"ADVICE:BEFORE:{side}", $"Tracked aperture before, towards {towards}", "mm", 1, view =>
                Stage.In(view) is { } answer ? view.Catalogue[$"DA:TRACKED:X:{side}"].ValidIn(answer.Before) : null);

        static string Settings(View view) =>
            string.Join("; ", Final(view)?.Changes.Select(change => Term.Of(change.Input, change.After)) ?? []);
    }

    private static AdviceAnswer? Compute(StageRun run)
    {
        if (run.Request is not AdviceRequest request)
        {
            return null;
        }

        // The earlier advice goes at once, so that nobody takes it for the answer to this request.
        var last = new AdviceAnswer(request, run.View.At(run.View.Result).Judged(run.View), AdviceState.Searching, "Searching.");
        run.Interim(last);
        return new Adviser(run.Runner, TimeProvider.System)
            .Advise(request, run.View, run.View.Catalogue.MachineStages, Report, run.Cancellation);

        void Report(AdviceAnswer answer)
        {
            run.Progress(answer.Progress);
            if (answer.State != last.State || answer.Seconds > last.Seconds + SecondsBetweenReports)
            {
                last = answer;
                run.Interim(answer);
            }
        }
    }
}
