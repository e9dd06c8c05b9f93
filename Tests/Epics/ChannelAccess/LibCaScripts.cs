namespace Aia.Tests.Epics.ChannelAccess;

/// <summary>Python that calls libca directly, so that any type, count and mask can be asked for.</summary>
internal static class LibCaScripts
{
    /// <summary>Values are found with libca's own table of offsets, and the other fields with the C structs of db_access.h.</summary>
    public const string Requests = """
        import numpy
        from ctypes import *
        lib = ca.initialize_libca()
        STRING, SHORT, FLOAT, ENUM, CHAR, LONG, DOUBLE = range(7)
        STS, TIME, GR, CTRL, STSACK, CLASS_NAME = 7, 14, 21, 28, 37, 38
        ELEMENTS = [c_char * 40, c_int16, c_float, c_uint16, c_uint8, c_int32, c_double]
        OFFSETS = (c_ushort * 39).in_dll(lib, "dbr_value_offset")

        class Arguments(Structure):
            _fields_ = [("user", c_void_p), ("channel", c_void_p), ("type", c_long), ("count", c_long), ("data", c_void_p), ("status", c_int)]

        def head(code):
            family, base = code - code % 7, code % 7
            fields = [("status", c_int16), ("severity", c_int16)] if STS <= code < CLASS_NAME else []
            if family == TIME:
                fields += [("seconds", c_uint32), ("nanoseconds", c_uint32)]
            elif family in (GR, CTRL) and base == ENUM:
                fields += [("label_count", c_int16), ("labels", c_char * 26 * 16)]
            elif family in (GR, CTRL) and base != STRING:
                fields += [("precision", c_int16), ("pad", c_int16)] if base in (FLOAT, DOUBLE) else []
                fields += [("units", c_char * 8), ("limits", ELEMENTS[base] * (8 if family == CTRL else 6))]
            return type("Head", (Structure,), {"_fields_": fields})

        def decode(reply):
            if reply.status != 1 or not reply.data:
                return reply.status
            element = ELEMENTS[reply.type % 7 if reply.type < 35 else STRING]
            layout = head(reply.type)
            result = layout.from_buffer_copy(string_at(reply.data, sizeof(layout)))
            data = string_at(reply.data + OFFSETS[reply.type], reply.count * sizeof(element))
            result.values = numpy.frombuffer(data, "S40" if sizeof(element) == 40 else element).copy()
            return result

        callbacks = []

        def listen():
            replies = []
            callbacks.append(CFUNCTYPE(None, Arguments)(lambda reply: replies.append(decode(reply))))
            return replies, callbacks[-1]

        def first(status, replies):
            assert status == 1, status
            lib.ca_flush_io()
            deadline = time.time() + 60
            while not replies:
                assert time.time() < deadline, "no reply"
                time.sleep(0.0005)
            return replies

        def get(channel, code, count=0):
            replies, callback = listen()
            return first(lib.ca_array_get_callback(c_long(code), c_ulong(count), channel, callback, None), replies)[0]

        def put(channel, code, values):
            replies, callback = listen()
            data = numpy.array(values, "S40" if code == STRING else ELEMENTS[code]).tobytes() + bytes(40)
            return first(lib.ca_array_put_callback(c_long(code), c_ulong(len(values)), channel, data, callback, None), replies)[0]

        def monitor(channel, code, count=0, mask=5):
            replies, callback = listen()
            return first(lib.ca_create_subscription(c_long(code), c_ulong(count), channel, c_long(mask), callback, None, None), replies)

        def text(reply):
            return reply.values[0].decode() if reply.values.dtype.kind == "S" else bytes(reply.values).split(b"\0")[0].decode()

        """;

    /// <summary>
    /// <c>act_as_real_clients(name, change)</c> asks what the Archiver Appliance, Phoebus, the gateway and an IOC's link ask,
    /// calls <c>change()</c>, which gives the new first element, and expects each of them to hear of it.
    /// </summary>
    public const string RealClients = Requests + """
        def act_as_real_clients(name, change):
            pv = connect(name)
            native, capacity = ca.field_type(pv), ca.element_count(pv)
            field = lambda suffix: connect(name + "." + suffix)

            assert text(get(field("NAME"), STRING)) == name[:39] and text(get(field("NAME$"), CHAR)) == name
            assert text(get(field("SCAN"), STRING)) in ("Passive", "I/O Intr")
            assert [label.value for label in get(field("SCAN"), CTRL + ENUM).labels[:4]] == [b"Passive", b"Event", b"I/O Intr", b"10 second"]
            for suffix in "MDEL ADEL HIHI HIGH LOW LOLO LOPR HOPR DRVH DRVL".split():
                assert numpy.isfinite(monitor(field(suffix), TIME + DOUBLE, 1, 6)[0].values[0]), suffix
            assert text(monitor(field("DESC"), TIME + STRING, 1, 6)[0]) != ""
            assert len(get(pv, CTRL + native, capacity).values) == capacity
            archiver = monitor(pv, TIME + native, capacity, 6)
            properties = monitor(pv, CTRL + native, 0, 8)

            assert len(get(pv, CTRL + native, 1).values) == 1
            assert text(get(field("RTYP"), STRING)) == text(get(pv, CLASS_NAME, 1)) != ""
            phoebus = monitor(pv, TIME + native, 0 if capacity > 1 else 1, 5)

            gateway = [monitor(pv, TIME + native, 0, mask) for mask in (5, 2)]
            assert monitor(pv, STSACK, 0, 4)[0].severity == phoebus[0].severity
            assert len(get(pv, CTRL + native, 0).values) == len(gateway[0][0].values)

            assert len(get(pv, CTRL + DOUBLE, 1).limits) == 8
            link = monitor(field("VAL"), TIME + native, 0, 5)

            value = change()
            for updates in [archiver, phoebus, link] + gateway:
                until(lambda: updates[-1].values[0] == value, name)
            stamps = [(update.seconds, update.nanoseconds) for update in archiver]
            assert stamps == sorted(set(stamps)) and abs(stamps[-1][0] + 631152000 - time.time()) < 1800, stamps
            assert all(len(update.values) == capacity for update in archiver) and len(properties) == 1

        """;
}
