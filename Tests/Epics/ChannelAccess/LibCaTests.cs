using Aia.Epics.ChannelAccess;
using Aia.Service.Simulation;
using Aia.Service.Sites;
using Microsoft.Extensions.Logging.Abstractions;
using static Aia.Tests.Epics.ChannelAccess.ServerConversation;

namespace Aia.Tests.Epics.ChannelAccess;

/// <summary>The real libca as the client. Each PV of a type is named by that type's code.</summary>
public sealed class LibCaTests
{
    private static readonly PvProperties Described = new()
    {
        Description = "A description that fills its forty bytes",
        Units = "mm/mrad/A",
        Precision = 2,
        Labels = ["Off", "On", "Two"],
        DisplayRange = (1, 100),
        ControlRange = (2, 99),
        MinorLimits = (4, 97),
        MajorLimits = (3, 98),
    };

    [Fact]
    public async Task A_scalar_of_each_type_is_read_and_monitored_in_every_layout()
    {
        ServedPv[] pvs = [.. Enum.GetValues<PvType>().Select(type => new ServedPv($"{(int)type}", type, 1, Described))];
        var time = DateTimeOffset.FromUnixTimeSeconds(1_700_000_000).AddTicks(1234567);
        Array.ForEach(pvs, pv => pv.Post(new("2"), new(AlarmSeverity.Major, AlarmStatus.LoLo), time));
        await RunAsync(pvs, """
            for native in range(7):
                pv = connect(str(native))
                assert (ca.field_type(pv), ca.element_count(pv), ca.read_access(pv), ca.write_access(pv)) == (native, 1, 1, 0)
                as_text = {FLOAT: b"2.00", DOUBLE: b"2.00", ENUM: b"Two"}.get(native, b"2")
                for code in range(35):
                    family, base = code - code % 7, code % 7
                    for reply in get(pv, code), get(pv, code, 1), monitor(pv, code)[0]:
                        assert list(reply.values) == [as_text if base == STRING else 2], (native, code)
                        assert family == 0 or (reply.severity, reply.status) == (2, 5)
                        assert family != TIME or (reply.seconds + 631152000, reply.nanoseconds) == (1700000000, 123456700)
                        if family >= GR and base == ENUM:
                            assert [label.value for label in reply.labels[:reply.label_count]] == [b"Off", b"On", b"Two"]
                        elif family >= GR and base != STRING:
                            assert reply.units == b"mm/mrad" and (base not in (FLOAT, DOUBLE) or reply.precision == 2)
                            assert list(reply.limits) == [100, 1, 98, 97, 4, 3, 99, 2][:8 if family == CTRL else 6], (native, code)
            """);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    [InlineData(100_000)]
    public async Task An_array_of_each_type_is_written_and_then_read_in_every_layout(int length)
    {
        // Older releases of libca cannot write an empty array themselves.
        ServedPv[] arrays = [.. Enum.GetValues<PvType>().Select(type => Writable($"{(int)type}", type, 100_000))];
        await RunAsync([.. arrays, new("EMPTY", PvType.Integer32) { OnWrite = (type, _) => arrays[(int)type.Number].Post(default) }], $$"""
            numbers = numpy.arange({{length}}) % 101 + 1
            expected = [numbers.astype("S40")] + [numbers] * 6
            for native in range(7):
                pv = connect(str(native))
                assert ca.element_count(pv) == 100000 and put(pv, native, [7, 7]) == 1
                updates = [monitor(pv, family + native) for family in range(0, 35, 7)]
                assert (put(pv, native, expected[native]) if len(numbers) else put(connect("EMPTY"), LONG, [native])) == 1
                until(lambda: all(len(heard) == 2 for heard in updates), native)
                assert all(numpy.array_equal(heard[1].values, expected[native]) for heard in updates), native
                for code in range(35):
                    assert numpy.array_equal(get(pv, code).values, expected[code % 7]), (native, code)
                filled = get(pv, DOUBLE, 100000).values
                assert len(filled) == 100000 and numpy.array_equal(filled[filled != 0], numbers)
            """);
    }

    [Fact]
    public Task A_scalar_of_each_type_is_written_in_each_type() => RunAsync(Enum.GetValues<PvType>().Select(type => Writable($"{(int)type}", type)), """
        for native in range(7):
            pv = connect(str(native))
            for code in range(7):
                assert put(pv, code, [code + 10]) == 1 and get(pv, DOUBLE).values[0] == code + 10, (native, code)
            assert put(pv, STRING, ["no number"]) == (1 if native == STRING else 160)
        """);

    [Fact]
    public Task Pyepics_shows_a_PV_its_fields_and_long_text()
    {
        var (array, message) = (new ServedPv("A", PvType.Real32, 5, Described), new ServedPv("M", PvType.Octet, 256));
        array.Post(new(1, 2, 3), new(AlarmSeverity.Minor, AlarmStatus.Link));
        message.Post(PvValue.LongText(new('x', 200), message.Capacity));
        return RunAsync([array, message, Writable("E", PvType.Choice, 1, Described)], """
            def read(name, **options):
                connect(name)
                return caget(name, timeout=60, use_monitor=False, **options)

            fields = dict(RTYP="waveform", EGU="mm/mrad/A", PREC="2", NELM="5", NORD="3", FTVL="FLOAT", SEVR="MINOR", STAT="LINK", HIHI="98.00", DRVL="2.00")
            assert {name: text(get(connect("A." + name), STRING)) for name in fields} == fields
            assert read("A.DESC$", as_string=True) == "A description that fills its forty bytes"
            assert read("M", as_string=True) == "x" * 200 and list(read("A")) == [1, 2, 3]
            assert read("E", as_string=True) == "Off" and caput("E", "On", wait=True) == 1 and read("E", as_string=True) == "On"
            """);
    }

    [Fact]
    public Task A_display_hears_of_new_units()
    {
        var pv = new ServedPv("A", PvType.Real64, 1, new() { Units = "m" });
        return RunAsync([pv, new("UNITS", PvType.Text) { OnWrite = (units, _) => pv.Properties = new() { Units = units.Text } }], """
            properties, field = monitor(connect("A"), CTRL + DOUBLE, 1, 8), monitor(connect("A.EGU"), STRING)
            put(connect("UNITS"), STRING, ["mm"])
            until(lambda: [update.units for update in properties] == [b"m", b"mm"] and text(field[-1]) == "mm")
            """);
    }

    [Fact]
    public async Task Libca_finds_the_server_as_a_name_server()
    {
        await using var server = new CaServer([Writable("A")], Loopback.Server());
        await LibCa.RunAsync(
            $"import os\nos.environ['EPICS_CA_NAME_SERVERS'] = '127.0.0.1:{server.Port}'\nassert ca.get(connect('A'), timeout=60) == 0");
    }

    [Fact]
    public async Task Archiver_display_gateway_and_link_get_what_they_ask_for()
    {
        const string LongName = "SR:OPS{AIA:1}A-Name-Of-More-Than-Forty-Bytes-I";
        ServedPv[] pvs =
        [
            Writable(LongName, properties: Described),
            Writable("ARRAY", PvType.Real64, 300, Described),
            Writable("MODE", PvType.Choice, 1, Described),
            Writable("SEQ", PvType.Integer32, 1, Described),
        ];
        Array.ForEach(pvs, pv => pv.Post(new(1)));
        await using var server = new CaServer(pvs, Loopback.Server());
        await LibCa.RunAsync(
            $"""
            {LibCaScripts.RealClients}
            labels = monitor(connect("MODE"), TIME + STRING)
            for name in "{LongName}", "ARRAY", "MODE", "SEQ":
                act_as_real_clients(name, lambda: put(connect(name), DOUBLE, [2]) and 2)
            assert [text(update) for update in labels] == ["On", "Two"]
            """,
            server.Port);
    }

    [Fact]
    public async Task The_simulator_serves_them_too_and_in_every_layout()
    {
        var site = Site.Load(Site.BuiltInPath);
        await using var simulator = await Simulator.StartAsync(site, new() { Quiet = true }, NullLoggerFactory.Instance);
        var supply = simulator.ExampleSupply!;
        await LibCa.RunAsync(
            $"""
            {LibCaScripts.RealClients}
            setpoint, scenario = connect("{supply.SetpointPv}"), connect("{simulator.ScenarioPv}")
            for name, value in ("{supply.SetpointPv}", 3), ("{supply.Pv}", 2):
                act_as_real_clients(name, lambda: put(setpoint, DOUBLE, [value]) and value)
            for code in range(35):
                assert float(get(setpoint, code).values[0]) == 2, code
                assert len(get(scenario, code).values) == 1 and len(get(connect("{site.Options.Prefix}SIM:MESSAGE"), code).values) == 1, code
            act_as_real_clients("{simulator.ScenarioPv}", lambda: put(scenario, ENUM, [{(int)Scenario.BeamLoss}]) and {(int)Scenario.BeamLoss})
            """,
            simulator.Port);
    }

    private static async Task RunAsync(IEnumerable<ServedPv> pvs, string script)
    {
        await using var server = new CaServer(pvs, Loopback.Server());
        await LibCa.RunAsync($"{LibCaScripts.Requests}\n{script}", server.Port);
    }
}
