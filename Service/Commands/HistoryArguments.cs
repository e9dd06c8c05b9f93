using System.CommandLine;
using Aia.Epics.Archiver;
using Aia.Epics.History;
using Aia.Physics.Files;
using Aia.Service.Replay.Sources;
using static Aia.Service.Commands.OptionValues;

namespace Aia.Service.Commands;

/// <summary>The options that say how to read a history, which <c>replay</c> and <c>diff</c> share.</summary>
internal sealed class HistoryArguments
{
    private readonly Option<string> _zone = Named<string>(
        "--timezone", "ZONE", "For times that state none: Europe/Berlin, UTC or +01:00. Default: this computer's.");
    private readonly Option<DateOrder?> _order = Named<DateOrder?>("--date-order", "dmy|mdy|ymd", "How to read a date such as 03/04/2024.");
    private readonly Option<bool> _fill = new("--fill-from-design")
    {
        Description = "Take the design value for any input that has no usable one, instead of marking the result invalid.",
    };
    private readonly Option<Retrieval> _retrieval = Named<Retrieval>("--retrieval", "raw|json|atTime", "How to ask an archiver.");
    private readonly Option<int?> _parallel = Named<int?>(
        "--parallel", "N", $"The most requests to an archiver at once. Default: {new ArchiverOptions().Parallel}.");
    private readonly Option<string> _timeout = Named<string>(
        "--timeout", "D", $"How long one reply of an archiver may take. Default: {new ArchiverOptions().Timeout.TotalSeconds}s.");

    public HistoryArguments(Command command, Retrieval retrieval)
    {
        _retrieval.DefaultValueFactory = _ => retrieval;
        command.AddAll(_zone, _order, _fill, _retrieval, _parallel, _timeout);
    }

    /// <summary>A time as in any of the files, or "now".</summary>
    public static DateTimeOffset? Time(string name, string? text, HistoryRequest request)
    {
        try
        {
            return text is null ? null
                : text == "now" ? DateTimeOffset.UtcNow
                : new TimeReader(request.Zone, request.DateOrder).Read(text, 0);
        }
        catch (HistoryException fault)
        {
            throw new InputException($"{name}: {fault.Message}");
        }
    }

    /// <exception cref="InputException">A value is not of the right form.</exception>
    public HistoryRequest Read(ParseResult parsed, IEnumerable<string> inputs)
    {
        var archiver = new ArchiverOptions();
        return new([.. inputs.Select(ExampleFiles.Resolve)], Zone(parsed.GetValue(_zone)))
        {
            DateOrder = parsed.GetValue(_order),
            FillFromDesign = parsed.GetValue(_fill),
            Retrieval = parsed.GetValue(_retrieval),
            Archiver = archiver with
            {
                Parallel = (parsed.GetValue(_parallel) ?? archiver.Parallel) is >= 1 and <= 64 and var count
                    ? count
                    : throw new InputException("--parallel must be from 1 to 64."),
                Timeout = (parsed.Duration(_timeout) ?? archiver.Timeout) is { TotalSeconds: >= 0.01, TotalDays: <= 1 } timeout
                    ? timeout
                    : throw new InputException("--timeout must be from 10ms to 1d."),
            },
        };
    }

    private static TimeZoneInfo Zone(string? name) =>
        name is null ? TimeZoneInfo.Local
        : StatedZone.TryOffset(name) is { } offset ? TimeZoneInfo.CreateCustomTimeZone(name, offset, name, name)
        : TimeZoneInfo.TryFindSystemTimeZoneById(name, out var zone) ? zone
        : throw new InputException(
            $"--timezone: '{name}' is not a zone that this computer knows; try a name such as America/New_York, or an offset such as -05:00.");
}
