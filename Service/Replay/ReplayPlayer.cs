using System.Diagnostics;
using Aia.Epics.ChannelAccess;
using Aia.Service.Hosting;
using Aia.Service.Live;
using Aia.Service.Pipeline;
using Aia.Service.Publishing;
using Aia.Service.Stages;
using Aia.Service.Web;
using Microsoft.Extensions.Logging;

namespace Aia.Service.Replay;

/// <summary>Plays a replay's results onto PVs and the page, at their own pace or a multiple of it. Nothing there can be written.</summary>
internal sealed class ReplayPlayer : IAsyncDisposable
{
    /// <summary>It stands first, so that no name begins like a live one.</summary>
    public const string Prefix = "REPLAY:";

    private static readonly TimeSpan Beat = TimeSpan.FromSeconds(1);

    private readonly ILoggerFactory _loggers = Logging.Create(folder: null);
    private readonly Stopwatch _playing = new();
    private readonly double _speed;
    private readonly ViewBoard _board;
    private readonly CaServer _server;
    private readonly LiveStages _ranking;
    private readonly Timer _heartbeat;
    private WebServer? _web;
    private DateTimeOffset _start, _next;

    private ReplayPlayer(StageRunner runner, double speed)
    {
        var (site, logger) = (runner.Catalogue.Site, _loggers.CreateLogger("aia"));
        var publisher = new PvPublisher(runner.Catalogue, Prefix + site.Options.Prefix, controls: null, TimeProvider.System);
        _speed = speed;
        _board = new(runner.Catalogue, logger);
        _board.Add(publisher);
        _server = new(publisher.Pvs, EpicsEnvironment.Server(site), logger);
        _ranking = new(runner, [RankingStage.Stage], _board, TimeProvider.System, logger);
        _heartbeat = new(_ => _board.Change(WithHeartbeat), null, Beat, Beat);

        View WithHeartbeat(View view) =>
            _ranking.WithAges(view with { Health = view.Health with { Heartbeat = view.Health.Heartbeat + 1 } });
    }

    /// <summary>The moment of the history that is being played. It waits for a result that is late.</summary>
    private DateTimeOffset Now =>
        _start + TimeSpan.FromSeconds(Math.Min(_playing.Elapsed.TotalSeconds * _speed, (_next - _start).TotalSeconds));

    public static async Task<ReplayPlayer> StartAsync(StageRunner runner, DateTimeOffset start, double speed, TextWriter progress)
    {
        var (player, options) = (new ReplayPlayer(runner, speed) { _start = start, _next = start }, runner.Catalogue.Site.Options);
        try
        {
            var sources = new WebSources(player._board, runner) { Now = () => player.Now, IsReplay = true };
            player._web = options.Web.Enabled ? await WebServer.StartAsync(sources, player._loggers.CreateLogger("aia")) : null;
            await progress.WriteLineAsync(
                $"Publishing {Prefix}{options.Prefix}* on port {player._server.Port}{(player._web is null ? "" : $", and the page on {player._web.Url}")}");
            return player;
        }
        catch
        {
            await player.DisposeAsync();
            throw;
        }
    }

    /// <summary>Waits until the view is due, and publishes it.</summary>
    public async Task PlayAsync(View next, CancellationToken cancellation)
    {
        _next = next.Result.State.Time;
        _start = _playing.IsRunning ? _start : _next;
        _playing.Start();
        while ((_next - _start).TotalSeconds / _speed - _playing.Elapsed.TotalSeconds is > 0 and var seconds)
        {
            await Task.Delay(TimeSpan.FromSeconds(Math.Clamp(seconds, 0.001, 60)), cancellation);
        }

        _board.Change(view => view with
        {
            Result = next.Result,
            Reference = next.Reference,
            Answers = view.Answers.RemoveRange(view.Catalogue.MachineStages).SetItems(next.Answers),
        });
    }

    public async ValueTask DisposeAsync()
    {
        // Clients get a moment to take the last result.
        await Task.Delay(_playing.IsRunning ? Beat : TimeSpan.Zero);
        await _heartbeat.DisposeAsync();
        _ranking.Dispose();
        await (_web?.DisposeAsync() ?? ValueTask.CompletedTask);
        await _server.DisposeAsync();
        _loggers.Dispose();
    }
}
